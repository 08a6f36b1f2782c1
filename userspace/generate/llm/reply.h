/* SPDX-License-Identifier: MIT */
/* From a model's text to a checked policy, mending what needs no model. */
#ifndef WHET_GENERATE_LLM_REPLY_H
#define WHET_GENERATE_LLM_REPLY_H

#include "policy/diagnostic.h"
#include "policy/ir.h"

struct reading {
	struct policy *policy; /* NULL if it is refused */
	char *code;	       /* that the diagnostics refer to; may be "" */
	struct diagnostics diagnostics;
	/*
	 * A constant word, such as "floating-point": why it is refused or,
	 * beside a policy, the chief thing that was mended. NULL if it passed
	 * as written.
	 */
	const char *cause;
};

/* A refusal is no failure. Free @reading even after one. */
int reply_read(const struct template *template, const char *text,
	       struct reading *reading);
void reading_free(struct reading *reading);

#endif
