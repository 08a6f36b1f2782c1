/* SPDX-License-Identifier: MIT */
/* Small questions about strings. */
#ifndef WHET_BASE_TEXT_H
#define WHET_BASE_TEXT_H

#include <ctype.h>

#include "base/types.h"

bool has_prefix(const char *text, const char *prefix);
bool has_suffix(const char *text, const char *suffix);

/* Commas or blanks separate the names in @list, which may be NULL. */
bool name_is_listed(const char *list, const char *name);
/* Whether @word is one of @words, which blanks separate, in any letter case. */
bool is_one_of(const char *word, const char *words);
/* Likewise for the first @length bytes of @word. */
bool span_is_one_of(const char *word, size_t length, const char *words);

static inline bool is_identifier_char(char c)
{
	return isalnum((u8)c) || c == '_';
}

/* How many such characters @text begins with. */
size_t identifier_length(const char *text);
/* The start of the next line, or else the end of the text. */
const char *line_after(const char *line);
/* @length bytes of @text without the white space around them; to be freed. */
char *trimmed_copy(const char *text, size_t length);

static inline const char *plural_ending(s64 count)
{
	return count == 1 ? "" : "s";
}

#endif
