// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/text.h"
#include "policy/template_manifest.h"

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
	int length = (int)strcspn(text, MANIFEST_SEPARATORS);

	number->choices = xasprintf("%.*s", length, text);
	text += length + strspn(text + length, MANIFEST_SEPARATORS);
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
		if (end == text || !strchr(MANIFEST_SEPARATORS, *end))
			return false;
		text = end + strspn(end, MANIFEST_SEPARATORS);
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

int template_read_manifest(struct template *t, const struct ini_file *ini)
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
