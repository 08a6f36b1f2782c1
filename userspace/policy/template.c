// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "policy/header.h"
#include "policy/template_manifest.h"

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
	for (name = strtok_r(template->required, MANIFEST_SEPARATORS, &rest);
	     name; name = strtok_r(NULL, MANIFEST_SEPARATORS, &rest)) {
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

	for (char *name = strtok_r(copy, MANIFEST_SEPARATORS, &rest);
	     name && !err; name = strtok_r(NULL, MANIFEST_SEPARATORS, &rest))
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
	int err;

	if (!t->nr_features)
		return fail_input(
			"%s:%d: the header has no struct %s with fields; declare there what a policy reads",
			ini->path, line_of(ini, "context"),
			t->context ?: "of features");
	err = mark_required(t, ini);
	if (!err)
		err = check_names(t, t->unbred, false, ini->path,
				  line_of(ini, "unbred"));
	if (!err)
		err = check_names(t, t->fixed, true, ini->path,
				  line_of(ini, "fixed"));
	if (!err)
		err = resolve_numbers(t, t->settings, t->nr_settings, ini);
	if (!err)
		err = resolve_numbers(t, t->units, t->nr_units, ini);
	return err ?: check_scales(t, ini);
}

int template_open(const char *path, const char *manifest, const char *header,
		  struct template **out)
{
	struct template *template = xcalloc(1, sizeof(*template));
	struct ini_file ini;
	int err = ini_file_parse(path, manifest, &ini);

	template->header = xstrdup(header);
	if (!err)
		err = template_read_manifest(template, &ini);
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
