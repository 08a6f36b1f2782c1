/* SPDX-License-Identifier: MIT */
/* An INI file as a list of entries that know their lines. */
#ifndef WHET_BASE_INI_FILE_H
#define WHET_BASE_INI_FILE_H

#include "base/error.h"

struct ini_entry {
	char *section;
	char *key;   /* NULL for the line that opens the section */
	char *value; /* without a comment, and without quotes around it */
	char *whole; /* all that follows the equals sign */
	int line;
};

struct ini_file {
	const char *path; /* for messages */
	struct ini_entry *entries;
	size_t count;
};

/* @text has LF line ends. Free @file even after a failure. */
int ini_file_parse(const char *path, const char *text, struct ini_file *file);
void ini_file_free(struct ini_file *file);
/* The first such entry, or NULL. A NULL @key finds the section's own line. */
const struct ini_entry *ini_file_find(const struct ini_file *file,
				      const char *section, const char *key);

#define ini_for_each(entry, file)                               \
	for (const struct ini_entry *(entry) = (file)->entries; \
	     (entry) && (entry) < (file)->entries + (file)->count; (entry)++)

#define fail_entry(file, entry, format, ...) \
	fail_input("%s:%d: " format, (file)->path, (entry)->line, ##__VA_ARGS__)

#endif
