// SPDX-License-Identifier: MIT
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/file.h"
#include "base/ini_file.h"
#include "base/text.h"
#include "base/units.h"
#include "loader/verify/settings.h"

#define MAX_SETTINGS_BYTES (1 << 20)

bool verify_setting_size(const struct verify_setting *setting, u32 *entries)
{
	char *end;
	double size = (double)strtoull(setting->value, &end, 16);

	if ((!has_prefix(setting->value, "0x") || *end) &&
	    !quantity_parse(QUANTITY_COUNT, setting->value, &size) &&
	    !quantity_parse(QUANTITY_SIZE, setting->value, &size))
		return false;
	if (size < 1 || size > UINT32_MAX)
		return false;
	*entries = (u32)size;
	return *entries == size;
}

/* These strings become the setting's own. */
static int add(struct verify_settings *settings, enum setting_kind kind,
	       char *name, char *value, char *origin)
{
	struct verify_setting *setting = ARRAY_PUSH(settings->at,
						    settings->count);
	u32 entries;

	*setting = (struct verify_setting){ kind, name, value, origin };
	if (!*name || !*value)
		return fail_input("%s: give NAME=VALUE, as in %s", origin,
				  kind == SETTING_GLOBAL ? "debug=1" :
							   "flows=1024");
	if (kind == SETTING_MAP_SIZE && !verify_setting_size(setting, &entries))
		return fail_input(
			"%s: \"%s\" is no size for the map %s; give entries from 1 up, or for a ring buffer a size such as 256KiB",
			origin, value, name);
	return 0;
}

int verify_settings_add(struct verify_settings *settings,
			enum setting_kind kind, const char *assignment,
			const char *origin)
{
	size_t length = strcspn(assignment, "=");
	const char *value = assignment + length + !!assignment[length];

	return add(settings, kind, trimmed_copy(assignment, length),
		   trimmed_copy(value, strlen(value)), xstrdup(origin));
}

/* Lines before any section are globals, as in veristat's files. */
static int add_entry(struct verify_settings *settings,
		     const struct ini_file *file, const struct ini_entry *entry)
{
	bool is_map = !strcasecmp(entry->section, "maps");

	if (!is_map && *entry->section &&
	    strcasecmp(entry->section, "globals") != 0)
		return fail_entry(
			file, entry,
			"unknown section [%s]; use [globals] or [maps]",
			entry->section);
	if (!entry->key)
		return 0;
	return add(settings, is_map ? SETTING_MAP_SIZE : SETTING_GLOBAL,
		   xstrdup(entry->key), xstrdup(entry->value),
		   xasprintf("%s:%d", file->path, entry->line));
}

int verify_settings_parse(struct verify_settings *settings, const char *path,
			  const char *text)
{
	struct ini_file file;
	int err = ini_file_parse(path, text, &file);

	for (size_t i = 0; !err && i < file.count; i++)
		err = add_entry(settings, &file, &file.entries[i]);
	ini_file_free(&file);
	return err;
}

int verify_settings_read(struct verify_settings *settings, const char *path)
{
	struct buffer text = { 0 };
	int err = file_read_text(path, MAX_SETTINGS_BYTES, &text);

	if (!err)
		err = verify_settings_parse(settings, path, text.data);
	buffer_free(&text);
	return err;
}

/* A file that could not be opened may be the one that has the name. */
static bool may_be_used(const char *name, const struct verify_result *result)
{
	return words_have(&result->settings, name) ||
	       (result->nr_faults && !result->nr_programs);
}

static bool is_used(const char *name, const struct verify_results *results)
{
	for (size_t i = 0; i < results->count; i++)
		if (may_be_used(name, &results->at[i]))
			return true;
	return false;
}

void verify_settings_check_used(const struct verify_settings *settings,
				struct verify_results *results)
{
	for (size_t i = 0; i < settings->count; i++) {
		const struct verify_setting *setting = &settings->at[i];
		bool is_map = setting->kind == SETTING_MAP_SIZE;

		if (results->count && !is_used(setting->name, results))
			verify_add_fault(
				&results->at[0], NULL, VERIFY_UNREADABLE,
				is_map ?
					"check its spelling" :
					"check its spelling, that it is volatile, and that the file is compiled with -g",
				"%s: no file has a %s %s", setting->origin,
				is_map ? "map" : "global", setting->name);
	}
}

void verify_settings_free(struct verify_settings *settings)
{
	for (size_t i = 0; i < settings->count; i++) {
		free(settings->at[i].name);
		free(settings->at[i].value);
		free(settings->at[i].origin);
	}
	free(settings->at);
}
