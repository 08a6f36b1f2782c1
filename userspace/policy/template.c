// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/ini_file.h"
#include "base/text.h"
#include "policy/header.h"
#include "policy/template.h"

#define SEPARATORS ", \t"
#define DEFAULT_MAX_LINES 30
#define MOST_LINES 1000

static int read_max_lines(struct template *template, const struct ini_file *ini,
			  const struct ini_entry *entry)
{
	char *end;
	long lines = strtol(entry->value, &end, 10);

	if (*end || lines < 1 || lines > MOST_LINES)
		return fail_entry(
			ini, entry,
			"max_lines is \"%s\"; give a whole number from 1 to %d",
			entry->value, MOST_LINES);
	template->max_lines = (int)lines;
	return 0;
}

static int set_task_key(struct template *template, const struct ini_file *ini,
			const struct ini_entry *entry)
{
	const char *key = entry->key, *value = entry->value;
	const struct {
		const char *key;
		char **field;
	} texts[] = {
		{ "name", &template->name },
		{ "context", &template->context },
		{ "required", &template->required },
		{ "bpf_scaffold", &template->bpf_scaffold },
		{ "c_scaffold", &template->c_scaffold },
		{ "c_prefixes", &template->c_prefixes },
		{ "fixed", &template->fixed },
		{ "unbred", &template->unbred },
	};

	if (!strcmp(key, "max_lines"))
		return read_max_lines(template, ini, entry);
	if (!strcmp(key, "verify") && !strcmp(value, "yes") &&
	    !template->bpf_scaffold)
		template->bpf_scaffold = xstrdup("bpf/task.bpf.c");
	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		if (!strcmp(key, texts[i].key) && !*texts[i].field) {
			*texts[i].field = xstrdup(value);
			return 0;
		}
	}
	/* A user's manifest says more than the compiler needs. */
	return template->is_external ?
		       0 :
		       fail_entry(ini, entry, "an unknown key, %s", key);
}

/* Reads "ENUM[, features]"; the header will tell the range. */
static bool read_choice(struct template_number *number, const char *text)
{
	int length = (int)strcspn(text, SEPARATORS);

	number->choices = xasprintf("%.*s", length, text);
	text += length + strspn(text + length, SEPARATORS);
	if (*text)
		number->features = xstrdup(text);
	return length;
}

/* Reads "low, high[, features]", after a value if @has_value. */
static bool read_number(struct template_number *number, const char *text,
			bool has_value)
{
	s64 *fields[] = { &number->value, &number->low, &number->high };

	for (size_t i = has_value ? 0 : 1; i < ARRAY_SIZE(fields); i++) {
		char *end;

		*fields[i] = strtoll(text, &end, 10);
		if (end == text || !strchr(SEPARATORS, *end))
			return false;
		text = end + strspn(end, SEPARATORS);
	}
	if (!has_value)
		number->value = number->low;
	if (*text)
		number->features = xstrdup(text);
	return number->low <= number->value && number->value <= number->high;
}

static int add_number(struct template *t, const struct ini_file *ini,
		      const struct ini_entry *entry)
{
	bool is_unit = !strcmp(entry->section, "units");
	struct template_number *number =
		is_unit ? ARRAY_PUSH(t->units, t->nr_units) :
			  ARRAY_PUSH(t->settings, t->nr_settings);
	bool is_choice = is_unit ? isalpha((unsigned char)*entry->value) :
				   !strcmp(entry->section, "choices");

	number->name = xstrdup(entry->key);
	number->line = entry->line;
	if (is_choice ? read_choice(number, entry->value) :
			read_number(number, entry->value, !is_unit))
		return 0;
	return fail_entry(
		ini, entry, "%s is \"%s\"; give %s", entry->key, entry->value,
		is_choice ?
			"the tag of an enum of the header" :
		is_unit ?
			"its least and its most as whole numbers, as in 1, 100" :
			"its default, then a least and a most around that, as whole numbers, as in 8, 1, 64");
}

static void add_defaults(struct template *t)
{
	t->max_lines = t->max_lines ?: DEFAULT_MAX_LINES;
	if (template_find_number(t->units, t->nr_units, DEFAULT_UNIT) < 0)
		*ARRAY_PUSH(t->units, t->nr_units) = (struct template_number){
			.name = xstrdup(DEFAULT_UNIT), .low = 1, .high = 100
		};
}

static int read_manifest(struct template *t, const struct ini_file *ini)
{
	t->is_external = ini_file_find(ini, "evaluator", NULL);
	t->is_exported = ini_file_find(ini, "evaluator", "command");
	ini_for_each(entry, ini) {
		int err = 0;

		if (!entry->key)
			continue;
		if (!strcmp(entry->section, "task"))
			err = set_task_key(t, ini, entry);
		else if (name_is_listed("settings choices units",
					entry->section))
			err = add_number(t, ini, entry);
		else if (!t->is_external)
			err = fail_entry(ini, entry, "an unknown section");
		if (err)
			return err;
	}
	if (t->is_external)
		add_defaults(t);
	if (!t->name || !t->max_lines)
		return fail_input("%s: [task] needs name and max_lines",
				  ini->path);
	return 0;
}

static int line_of(const struct ini_file *ini, const char *key)
{
	const struct ini_entry *entry = ini_file_find(ini, "task", key);

	return entry ? entry->line : 1;
}

static int mark_required(struct template *template, const struct ini_file *ini)
{
	char *rest, *name;

	for (size_t i = 0; i < template->nr_entries; i++)
		template->entries[i].required = !template->required;
	if (!template->required)
		return 0;
	for (name = strtok_r(template->required, SEPARATORS, &rest); name;
	     name = strtok_r(NULL, SEPARATORS, &rest)) {
		int entry = template_entry(template, name);

		if (entry < 0)
			return fail_input(
				"%s:%d: the header declares no %s(); declare it there, or leave it out here",
				ini->path, line_of(ini, "required"), name);
		template->entries[entry].required = true;
	}
	return 0;
}

static int resolve_choices(const struct template *template,
			   struct template_number *number,
			   const struct ini_file *ini)
{
	bool found = false;

	for (size_t i = 0; i < template->nr_symbols; i++) {
		s64 value = template->symbols[i].value;

		if (strcmp(template->symbols[i].choices, number->choices) != 0)
			continue;
		if (!found)
			number->value = number->low = value;
		else if (value != number->high + 1)
			return fail_entry(ini, number,
					  "enum %s has to count up by one",
					  number->choices);
		number->high = value;
		found = true;
	}
	return found ? 0 :
		       fail_entry(ini, number,
				  "the header has no enum %s; declare it there",
				  number->choices);
}

/* @list may be NULL. It names settings, or else features and entry points. */
static int check_names(const struct template *t, const char *list,
		       bool of_settings, const char *path, int line)
{
	char *copy = xstrdup(list ?: ""), *rest;
	int err = 0;

	for (char *name = strtok_r(copy, SEPARATORS, &rest); name && !err;
	     name = strtok_r(NULL, SEPARATORS, &rest))
		if (of_settings ? template_setting(t, name) < 0 :
				  template_feature(t, name) < 0 &&
					  template_entry(t, name) < 0)
			err = fail_input(
				"%s:%d: the %s %s; add it there, or leave it out here",
				path, line,
				of_settings ? "manifest has no setting" :
					      "header has no feature",
				name);
	free(copy);
	return err;
}

static int resolve_numbers(const struct template *template,
			   struct template_number *numbers, size_t count,
			   const struct ini_file *ini)
{
	int err = 0;

	for (size_t i = 0; !err && i < count; i++) {
		if (numbers[i].choices)
			err = resolve_choices(template, &numbers[i], ini);
		if (!err)
			err = check_names(template, numbers[i].features, false,
					  ini->path, numbers[i].line);
	}
	return err;
}

static int check_scales(const struct template *t, const struct ini_file *ini)
{
	for (size_t i = 0; i < t->nr_units; i++) {
		const struct template_number *unit = &t->units[i];
		int scale;

		if (!unit->features)
			continue;
		scale = template_feature(t, unit->features);
		if (scale < 0 || t->features[scale].length)
			return fail_entry(
				ini, unit,
				"a range cannot be in percent of %s; name one feature that is no array",
				unit->features);
	}
	return 0;
}

/* Hold the manifest against the header. */
static int resolve(struct template *t, const struct ini_file *ini)
{
	if (!t->nr_features)
		return fail_input(
			"%s:%d: the header has no struct %s with fields; declare there what a policy reads",
			ini->path, line_of(ini, "context"),
			t->context ?: "of features");
	return mark_required(t, ini) ?:
		       check_names(t, t->unbred, false, ini->path, line_of(ini, "unbred")) ?:
		       check_names(t, t->fixed, true, ini->path, line_of(ini, "fixed")) ?:
		       resolve_numbers(t, t->settings, t->nr_settings, ini) ?:
		       resolve_numbers(t, t->units, t->nr_units, ini)	    ?:
		       check_scales(t, ini);
}

int template_open(const char *path, const char *manifest, const char *header,
		  struct template **out)
{
	struct template *template = xcalloc(1, sizeof(*template));
	struct ini_file ini;
	int err = ini_file_parse(path, manifest, &ini);

	template->header = xstrdup(header);
	if (!err)
		err = read_manifest(template, &ini);
	if (!err)
		err = header_describe(template);
	if (!err)
		err = resolve(template, &ini);
	ini_file_free(&ini);
	if (err)
		template_close(template);
	else
		*out = template;
	return err;
}

static void free_items(struct template_item *items, size_t count)
{
	while (count--)
		free(items[count].name);
	free(items);
}

static void free_numbers(struct template_number *numbers, size_t count)
{
	while (count--) {
		free(numbers[count].name);
		free(numbers[count].features);
		free(numbers[count].choices);
	}
	free(numbers);
}

void template_close(struct template *template)
{
	free_items(template->features, template->nr_features);
	free_items(template->entries, template->nr_entries);
	free_numbers(template->settings, template->nr_settings);
	free_numbers(template->units, template->nr_units);
	free_numbers(template->symbols, template->nr_symbols);
	free(template->name);
	free(template->header);
	free(template->context);
	free(template->required);
	free(template->bpf_scaffold);
	free(template->c_scaffold);
	free(template->c_prefixes);
	free(template->fixed);
	free(template->unbred);
	free(template);
}

int template_find_item(const struct template_item *items, size_t count,
		       const char *name)
{
	for (size_t i = 0; i < count; i++)
		if (!strcmp(items[i].name, name))
			return (int)i;
	return -1;
}

int template_find_number(const struct template_number *numbers, size_t count,
			 const char *name)
{
	for (size_t i = 0; i < count; i++)
		if (!strcmp(numbers[i].name, name))
			return (int)i;
	return -1;
}

int template_choice(const struct template *template,
		    const struct template_number *number, s64 value)
{
	for (size_t i = 0; number->choices && i < template->nr_symbols; i++)
		if (template->symbols[i].value == value &&
		    !strcmp(template->symbols[i].choices, number->choices))
			return (int)i;
	return -1;
}
