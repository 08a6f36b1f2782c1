// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <ini.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/assets.h"
#include "base/error.h"
#include "policy/header.h"
#include "policy/template.h"

#define SEPARATORS ", \t"

static bool set_task_key(struct template *template, const char *key,
			 const char *value)
{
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

	if (!strcmp(key, "max_lines")) {
		template->max_lines = (int)strtol(value, NULL, 10);
		return template->max_lines > 0;
	}
	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		if (!strcmp(key, texts[i].key) && !*texts[i].field) {
			*texts[i].field = xstrdup(value);
			return true;
		}
	}
	return false;
}

/* Reads "ENUM[, features]"; the header will tell the range. */
static bool read_choice(struct template_number *number, const char *name,
			const char *text)
{
	int length = (int)strcspn(text, SEPARATORS);

	number->name = xstrdup(name);
	number->choices = xasprintf("%.*s", length, text);
	text += length + strspn(text + length, SEPARATORS);
	if (*text)
		number->features = xstrdup(text);
	return length;
}

/* Reads "low, high[, features]", after a value if @has_value. */
static bool read_number(struct template_number *number, const char *name,
			const char *text, bool has_value)
{
	s64 *fields[] = { &number->value, &number->low, &number->high };

	number->name = xstrdup(name);
	for (size_t i = has_value ? 0 : 1; i < ARRAY_SIZE(fields); i++) {
		char *end;

		*fields[i] = strtoll(text, &end, 10);
		if (end == text)
			return false;
		text = end + strspn(end, SEPARATORS);
	}
	if (!has_value)
		number->value = number->low;
	if (*text)
		number->features = xstrdup(text);
	return number->low <= number->value && number->value <= number->high;
}

static int on_manifest_line(void *context, const char *section, const char *key,
			    const char *value)
{
	struct template *t = context;

	if (!strcmp(section, "task"))
		return set_task_key(t, key, value);
	if (!strcmp(section, "settings"))
		return read_number(ARRAY_PUSH(t->settings, t->nr_settings), key,
				   value, true);
	if (!strcmp(section, "choices"))
		return read_choice(ARRAY_PUSH(t->settings, t->nr_settings), key,
				   value);
	if (!strcmp(section, "units") && isalpha((unsigned char)*value))
		return read_choice(ARRAY_PUSH(t->units, t->nr_units), key,
				   value);
	if (!strcmp(section, "units"))
		return read_number(ARRAY_PUSH(t->units, t->nr_units), key,
				   value, false);
	return false;
}

static int read_manifest(struct template *template, const char *path,
			 const char *manifest)
{
	int line = ini_parse_string(manifest, on_manifest_line, template);

	if (line)
		return fail_input("%s:%d: an unknown key or a bad value", path,
				  line);
	if (!template->name || !template->context || !template->required ||
	    !template->max_lines)
		return fail_input(
			"%s: [task] needs name, context, required and max_lines",
			path);
	return 0;
}

static int mark_required(struct template *template, const char *path)
{
	char *rest, *name = strtok_r(template->required, ", ", &rest);

	for (; name; name = strtok_r(NULL, ", ", &rest)) {
		int entry = template_entry(template, name);

		if (entry < 0)
			return fail_input("%s: the header declares no %s()",
					  path, name);
		template->entries[entry].required = true;
	}
	return 0;
}

static int resolve_choices(const struct template *template,
			   struct template_number *number, const char *path)
{
	bool found = false;

	for (size_t i = 0; i < template->nr_symbols; i++) {
		s64 value = template->symbols[i].value;

		if (strcmp(template->symbols[i].choices, number->choices) != 0)
			continue;
		if (!found)
			number->value = number->low = value;
		else if (value != number->high + 1)
			return fail_input("%s: enum %s has to count up by one",
					  path, number->choices);
		number->high = value;
		found = true;
	}
	return found ? 0 :
		       fail_input("%s: the header has no enum %s", path,
				  number->choices);
}

static int check_features(const struct template *template, const char *features,
			  const char *path)
{
	char *copy = xstrdup(features), *rest;
	int err = 0;

	for (char *name = strtok_r(copy, SEPARATORS, &rest); name && !err;
	     name = strtok_r(NULL, SEPARATORS, &rest))
		if (template_feature(template, name) < 0 &&
		    template_entry(template, name) < 0)
			err = fail_input("%s: the header has no feature %s",
					 path, name);
	free(copy);
	return err;
}

static int resolve_numbers(const struct template *template,
			   struct template_number *numbers, size_t count,
			   const char *path)
{
	int err = 0;

	for (size_t i = 0; !err && i < count; i++) {
		if (numbers[i].choices)
			err = resolve_choices(template, &numbers[i], path);
		if (!err && numbers[i].features)
			err = check_features(template, numbers[i].features,
					     path);
	}
	return err;
}

int template_open(const char *path, const char *manifest, const char *header,
		  struct template **out)
{
	struct template *template = xcalloc(1, sizeof(*template));
	int err;

	template->header = xstrdup(header);
	err = read_manifest(template, path, manifest);
	if (!err)
		err = header_describe(template);
	if (!err)
		err = mark_required(template, path);
	if (!err && template->unbred)
		err = check_features(template, template->unbred, path);
	if (!err)
		err = resolve_numbers(template, template->settings,
				      template->nr_settings, path);
	if (!err)
		err = resolve_numbers(template, template->units,
				      template->nr_units, path);
	if (err) {
		template_close(template);
		return err;
	}
	*out = template;
	return 0;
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

bool template_is_builtin(const char *name)
{
	char *path = xasprintf("templates/%s/task.ini", name);
	bool found = asset_text(path);

	free(path);
	return found;
}

int template_builtin(const char *name, const struct template **out)
{
	static struct template **opened;
	static size_t nr_opened;
	struct template *template;
	char *manifest, *header;
	int err;

	for (size_t i = 0; i < nr_opened; i++) {
		if (!strcmp(opened[i]->name, name)) {
			*out = opened[i];
			return 0;
		}
	}
	if (!template_is_builtin(name))
		return fail_input("there is no task \"%s\"", name);
	manifest = xasprintf("templates/%s/task.ini", name);
	header = xasprintf("templates/%s/whet/%s.h", name, name);
	err = template_open(manifest, asset_text(manifest), asset_text(header),
			    &template);
	free(header);
	free(manifest);
	if (!err)
		*out = *ARRAY_PUSH(opened, nr_opened) = template;
	return err;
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
