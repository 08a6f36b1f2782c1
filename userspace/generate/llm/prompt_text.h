/* SPDX-License-Identifier: MIT */
/* Pieces of text that the prompts and the grammar share. */
#ifndef WHET_GENERATE_LLM_PROMPT_TEXT_H
#define WHET_GENERATE_LLM_PROMPT_TEXT_H

#include "policy/ir.h"

/* The levels of briefing->brevity. */
enum brevity {
	BREVITY_FULL,
	BREVITY_SHORT,
	BREVITY_LEAST,
};

/* The whole lines of @text that fit in @limit bytes, each with its line end. */
void put_lines(struct buffer *out, const char *text, size_t limit);
/* The same under @title, or nothing if no line fits. */
void put_titled(struct buffer *out, const char *title, const char *text,
		size_t limit);
/* As "s64 name(const struct tag *c)". */
void put_signature(struct buffer *out, const struct template *template,
		   const struct template_item *entry);
/* Whether @text has @word, other than as a part of a longer name. */
bool has_word(const char *text, const char *word);

static inline bool can_call(const struct template *template, enum ir_op op)
{
	return !template_in_kernel(template) ||
	       ir_operators[op].typing != TYPING_REAL;
}

#endif
