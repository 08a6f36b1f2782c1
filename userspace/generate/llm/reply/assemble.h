/* SPDX-License-Identifier: MIT */
/* Which of a reply's blocks hold its policy. */
#ifndef WHET_GENERATE_LLM_REPLY_ASSEMBLE_H
#define WHET_GENERATE_LLM_REPLY_ASSEMBLE_H

#include "generate/llm/reply/code.h"

/* How much a block looks like a policy. */
enum promise {
	PROMISE_NONE,
	PROMISE_FRAGMENT,   /* C, but nothing that gives an answer */
	PROMISE_EXPRESSION, /* over features */
	PROMISE_BODY,
	PROMISE_FUNCTION, /* that has no entry point's name */
	PROMISE_ENTRY,
};

enum promise code_promise(const struct code *code); /* accepts NULL */

/*
 * Block @chosen with the helpers, settings and entry points that it lacks and
 * the other @blocks have; to be freed. NULL if there are none.
 */
char *assemble(struct code *const *blocks, size_t count, size_t chosen);

#endif
