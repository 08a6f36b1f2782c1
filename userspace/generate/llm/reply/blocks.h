/* SPDX-License-Identifier: MIT */
/* The stretches of a reply that may be code. */
#ifndef WHET_GENERATE_LLM_REPLY_BLOCKS_H
#define WHET_GENERATE_LLM_REPLY_BLOCKS_H

#include "base/buffer.h"

#define MAX_BLOCKS 32

/* In the reply's order; of more than fit, the last. Start from { 0 }. */
struct blocks {
	char *at[MAX_BLOCKS];
	size_t count;
};

/* blocks.c */
void blocks_add(struct blocks *blocks, const char *text, size_t length);
void blocks_free(struct blocks *blocks);
/* What fences, <code> tags or JSON set apart. */
void find_marked_code(const char *text, struct blocks *blocks);
/* What stands between single backticks, if it has a statement. */
void find_quoted_code(const char *text, struct blocks *blocks);

/* prose.c: runs of lines that do not read as prose. */
void find_bare_code(const char *text, struct blocks *blocks);

/* plain.c */
/* Of "12", "12:", "12." or "12 |" at the start of @line; else 0. */
size_t line_number_length(const char *line);
/* @text without what typesetting added to it; to be freed. */
char *plain_text(const char *text);

#endif
