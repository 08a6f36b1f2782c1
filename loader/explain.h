/* SPDX-License-Identifier: MIT */
/* Turns what clang and the verifier say into a place, a cause and a remedy. */
#ifndef WHET_LOADER_EXPLAIN_H
#define WHET_LOADER_EXPLAIN_H

#include "loader/causes.h"
#include "policy/diagnostic.h"

struct refusal {
	const struct cause *cause;
	char quote[200]; /* the verifier's own words */
	int insn;	 /* the one at fault; -1 if the log names none */
	int policy_line; /* 0 unless the program was lowered from a policy */
};

void refusal_read(const char *log, struct refusal *refusal);

/* For policies. Both return ERR_REJECTED. */
int explain_compiler(const char *messages, const char *source,
		     struct diagnostics *diagnostics);
int explain_verifier(const char *log, struct diagnostics *diagnostics);

#endif
