// SPDX-License-Identifier: MIT
#include <string.h>
#include <strings.h>

#include "base/alloc.h"
#include "base/text.h"

bool has_prefix(const char *text, const char *prefix)
{
	return !strncmp(text, prefix, strlen(prefix));
}

bool has_suffix(const char *text, const char *suffix)
{
	size_t length = strlen(text), tail = strlen(suffix);

	return length >= tail && !strcmp(text + length - tail, suffix);
}

bool name_is_listed(const char *list, const char *name)
{
	while (list && *list) {
		size_t length = strcspn(list, ", \t");

		if (length == strlen(name) && !strncmp(list, name, length))
			return true;
		list += length + strspn(list + length, ", \t");
	}
	return false;
}

bool is_one_of(const char *word, const char *words)
{
	return span_is_one_of(word, strlen(word), words);
}

bool span_is_one_of(const char *word, size_t length, const char *words)
{
	while (*words) {
		size_t other = strcspn(words, " ");

		if (other == length && !strncasecmp(word, words, length))
			return true;
		words += other + (words[other] == ' ');
	}
	return false;
}

size_t identifier_length(const char *text)
{
	size_t length = 0;

	while (is_identifier_char(text[length]))
		length++;
	return length;
}

const char *line_after(const char *line)
{
	line = strchrnul(line, '\n');
	return line + !!*line;
}

char *trimmed_copy(const char *text, size_t length)
{
	while (length && isspace((u8)*text))
		text++, length--;
	while (length && isspace((u8)text[length - 1]))
		length--;
	return xasprintf("%.*s", (int)length, text);
}
