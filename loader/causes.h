/* SPDX-License-Identifier: MIT */
/* What the complaints of the verifier and clang mean, and their remedies. */
#ifndef WHET_LOADER_CAUSES_H
#define WHET_LOADER_CAUSES_H

enum cause_kind {
	CAUSE_INSTRUCTION, /* the one at which the verifier stopped */
	CAUSE_LOOP,	   /* the loop around that */
	CAUSE_CALLS,	   /* a chain of them, with too much stack */
	CAUSE_FIELD,	   /* the use of the one that the complaint names */
	/* The rest are no fault of the program's. */
	CAUSE_KERNEL, /* it lacks a feature */
	CAUSE_MACHINE,
	CAUSE_INPUT,
};

struct cause {
	const char
		*symptoms; /* parts of a line, with | between; * is any text */
	const char *meaning;
	const char *remedy;
	enum cause_kind kind;
};

/*
 * Both have an answer for any text. The verifier's @complaint may have several
 * lines: @line is the one that shows the cause, or NULL if it is unknown.
 */
const struct cause *cause_of_complaint(const char *complaint,
				       const char **line);
const struct cause *cause_of_clang_error(const char *error);

#endif
