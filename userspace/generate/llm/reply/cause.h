/* SPDX-License-Identifier: MIT */
/* The few words by which runs count what was wrong with replies. */
#ifndef WHET_GENERATE_LLM_REPLY_CAUSE_H
#define WHET_GENERATE_LLM_REPLY_CAUSE_H

#include "policy/diagnostic.h"

/* Of several things that were mended, the latest here is the chief. */
enum cause {
	CAUSE_NONE,
	CAUSE_FORMAT,
	CAUSE_EXTRA_CODE,
	CAUSE_INCLUDE,
	CAUSE_DIRECTIVE,
	CAUSE_ORDER,
	CAUSE_SCATTERED,
	CAUSE_REDEFINITION,
	CAUSE_SYNTAX,
	CAUSE_STATE,
	CAUSE_UNKNOWN_NAME,
	CAUSE_SIGNATURE,
	CAUSE_FLOATING_POINT,

	/* These are never mended. */
	CAUSE_NO_CODE,
	CAUSE_TRUNCATED,
	CAUSE_TOO_BIG,
	CAUSE_NO_RETURN,
	CAUSE_SETTING,
	CAUSE_CALL,
	CAUSE_LOOP,
	CAUSE_POINTER,
	CAUSE_UNSUPPORTED,
};

const char *cause_name(enum cause cause); /* NULL for CAUSE_NONE */
enum cause cause_of(const struct diagnostic *diagnostic);

#endif
