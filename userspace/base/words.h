/* SPDX-License-Identifier: MIT */
/* A list of strings that owns them. Start from { 0 }. */
#ifndef WHET_BASE_WORDS_H
#define WHET_BASE_WORDS_H

#include "base/types.h"

struct words {
	char **at;
	size_t count;
};

/* Takes @word over. */
void words_add(struct words *words, char *word);
/* Append the parts of @list, without blanks around them. */
void words_split(struct words *words, const char *list, const char *separators);
/* Append those that @pattern matches, in the order of their bytes. */
void words_glob(struct words *paths, const char *pattern);
bool words_have(const struct words *words, const char *word);
void words_free(struct words *words);

#endif
