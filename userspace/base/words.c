// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/words.h"

void words_add(struct words *words, char *word)
{
	*ARRAY_PUSH(words->at, words->count) = word;
}

void words_split(struct words *words, const char *list, const char *separators)
{
	while (*(list += strspn(list, " \t"))) {
		size_t span = strcspn(list, separators), length = span;

		while (length && isspace((u8)list[length - 1]))
			length--;
		if (length)
			words_add(words, xasprintf("%.*s", (int)length, list));
		list += span + !!list[span];
	}
}

static int by_text(const void *a, const void *b)
{
	return strcmp(*(char *const *)a, *(char *const *)b);
}

void words_glob(struct words *paths, const char *pattern)
{
	glob_t found = { 0 };

	/* Not by the locale, since the order of the seeds steers a search. */
	if (!glob(pattern, GLOB_NOSORT, NULL, &found))
		qsort(found.gl_pathv, found.gl_pathc, sizeof(char *), by_text);
	for (size_t i = 0; i < found.gl_pathc; i++)
		words_add(paths, xstrdup(found.gl_pathv[i]));
	globfree(&found);
}

bool words_have(const struct words *words, const char *word)
{
	for (size_t i = 0; i < words->count; i++)
		if (!strcmp(words->at[i], word))
			return true;
	return false;
}

void words_free(struct words *words)
{
	while (words->count)
		free(words->at[--words->count]);
	free(words->at);
}
