/* SPDX-License-Identifier: MIT */
/* Globals and map sizes that a program's own loader would set. */
#ifndef WHET_LOADER_VERIFY_SETTINGS_H
#define WHET_LOADER_VERIFY_SETTINGS_H

#include "loader/verify/result.h"

enum setting_kind {
	SETTING_GLOBAL,
	SETTING_MAP_SIZE,
};

struct verify_setting {
	enum setting_kind kind;
	char *name; /* of a global, also as in "config.ports[2]" */
	char *value;
	char *origin; /* for messages: the option, or a file and line */
};

/* Start from { 0 }. Of two for one name, the later wins. */
struct verify_settings {
	struct verify_setting *at;
	size_t count;
};

/* @assignment is "NAME=VALUE". */
int verify_settings_add(struct verify_settings *settings,
			enum setting_kind kind, const char *assignment,
			const char *origin);
/* @text, with LF line ends, is what the file @path holds. */
int verify_settings_parse(struct verify_settings *settings, const char *path,
			  const char *text);
int verify_settings_read(struct verify_settings *settings, const char *path);
/* Silent: false unless its value is a size that a map can have. */
bool verify_setting_size(const struct verify_setting *setting, u32 *entries);
/* A setting that applied to no file is misspelt: a fault of the first. */
void verify_settings_check_used(const struct verify_settings *settings,
				struct verify_results *results);
void verify_settings_free(struct verify_settings *settings);

#endif
