// SPDX-License-Identifier: MIT
/*
 * inih cuts long lines, joins indented ones, and ends a value at " ;". So it is
 * handed one trimmed line at a time, and values are taken from the line itself.
 */
#include <ctype.h>
#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/ini_file.h"
#include "base/text.h"

struct reader {
	struct ini_file *file;
	const char *next;
	char *text; /* of the latest line */
	int line;
};

static char *bare_value(const char *whole)
{
	const char *close = *whole == '"' ? strchr(whole + 1, '"') : NULL;
	size_t length = 0;

	if (close && strchr(";#", close[1 + strspn(close + 1, " \t")]))
		return trimmed_copy(whole + 1, close - whole - 1);
	while (whole[length] && !(strchr(";#", whole[length]) &&
				  (!length || isspace((u8)whole[length - 1]))))
		length++;
	return trimmed_copy(whole, length);
}

static struct ini_entry *add_entry(struct reader *r)
{
	struct ini_entry *entry = ARRAY_PUSH(r->file->entries, r->file->count);

	entry->line = r->line;
	return entry;
}

static char *next_line(char *out, int size, void *context)
{
	struct reader *r = context;
	size_t length = strcspn(r->next, "\n");

	if (!*r->next)
		return NULL;
	free(r->text);
	r->text = trimmed_copy(r->next, length);
	r->next += length + !!r->next[length];
	r->line++;
	if (*r->text == '[')
		add_entry(r)->section = trimmed_copy(r->text + 1,
						     strcspn(r->text + 1, "]"));
	snprintf(out, size, "%.*s\n", size - 3, r->text);
	return out;
}

static int on_pair(void *context, const char *section, const char *key,
		   const char *value)
{
	struct reader *r = context;
	const char *rest = strpbrk(r->text, "=:");
	struct ini_entry *entry;

	if (!rest || !*key)
		return false;
	entry = add_entry(r);
	entry->section = trimmed_copy(section, strlen(section));
	entry->key = xstrdup(key);
	entry->whole = trimmed_copy(rest + 1, strlen(rest + 1));
	entry->value = bare_value(entry->whole);
	return true;
}

int ini_file_parse(const char *path, const char *text, struct ini_file *file)
{
	struct reader r = { .file = file, .next = text };
	int line;

	*file = (struct ini_file){ .path = path };
	line = ini_parse_stream(next_line, &r, on_pair, &r);
	free(r.text);
	if (!line)
		return 0;
	return fail_input(
		"%s:%d: this is neither \"[section]\" nor \"key = value\"; keep a value on one line, and begin a comment with ;",
		path, line);
}

void ini_file_free(struct ini_file *file)
{
	ini_for_each(entry, file) {
		free(entry->section);
		free(entry->key);
		free(entry->value);
		free(entry->whole);
	}
	free(file->entries);
}

const struct ini_entry *ini_file_find(const struct ini_file *file,
				      const char *section, const char *key)
{
	ini_for_each(entry, file)
		if (!strcmp(entry->section, section) &&
		    !strcmp(entry->key ?: "", key ?: ""))
			return entry;
	return NULL;
}
