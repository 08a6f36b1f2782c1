// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "loader/explain.h"
#include "policy/lower.h"

static size_t line_length(const char *line)
{
	return strcspn(line, "\n");
}

/* The number after @label in @line, or else @otherwise. */
static int number_after(const char *line, const char *label, int otherwise)
{
	const char *at = memmem(line, line_length(line), label, strlen(label));
	long number;

	if (!at || !isdigit((u8)at[strlen(label)]))
		return otherwise;
	number = strtol(at + strlen(label), NULL, 10);
	return (int)MIN(number, INT_MAX);
}

int explain_compiler(const char *messages, const char *source,
		     struct diagnostics *diagnostics)
{
	const char *error = strstr(messages, "error: "), *start;
	const struct cause *cause;
	int line = 0;

	if (error) {
		for (start = error; start > messages && start[-1] != '\n';)
			start--;
		line = number_after(start, "<stdin>:", 0);
		while (*source && --line > 0)
			source = line_after(source);
		line = number_after(source, LOWER_LINE_MARK, 0);
		messages = error + strlen("error: ");
	}
	cause = cause_of_clang_error(messages);
	return diagnose(diagnostics, line, 1, cause->remedy, "%s (clang: %.*s)",
			cause->meaning, (int)line_length(messages), messages);
}

/* As in "12: (61) r1 = ...", or libbpf's "12: <invalid ...>". Else -1. */
static int instruction_at(const char *line)
{
	const char *end = line + strspn(line, "0123456789");

	return has_prefix(end, ": (") || has_prefix(end, ": <") ?
		       number_after(line, "", -1) :
		       -1;
}

static bool is_summary(const char *line)
{
	return has_prefix(line, "processed ") ||
	       has_prefix(line, "verification time") ||
	       has_prefix(line, "stack depth") ||
	       (has_prefix(line, "subprog ") &&
		memmem(line, line_length(line), " insns_",
		       strlen(" insns_"))) ||
	       *line == '\n';
}

/* Some complaints name an instruction other than the last one walked. */
static int named_instruction(const char *line, int otherwise)
{
	static const char *const labels[] = {
		"alloc_insn=",
		"from insn ",
		"at insn ",
		"unreachable insn ",
	};
	int insn = -1;

	for (size_t i = 0; insn < 0 && i < ARRAY_SIZE(labels); i++)
		insn = number_after(line, labels[i], -1);
	return insn < 0 ? otherwise : insn;
}

/*
 * The log walks the failing path, quoting its source, and ends with the cause.
 */
void refusal_read(const char *log, struct refusal *refusal)
{
	const char *complaint = log, *last = "", *shown;
	char *summary;

	*refusal = (struct refusal){ .insn = -1 };
	for (const char *line = log; *line; line = line_after(line)) {
		int insn = instruction_at(line);

		if (insn >= 0) {
			refusal->insn = insn;
			complaint = line;
		} else if (has_prefix(line, "; ")) {
			refusal->policy_line = number_after(
				line, LOWER_LINE_MARK, refusal->policy_line);
			complaint = line;
		} else if (!is_summary(line)) {
			last = line;
		}
	}
	/* Source text, or a register's type, could pass for a symptom. */
	if (refusal->insn >= 0 || has_prefix(complaint, "; "))
		complaint = line_after(complaint);
	refusal->cause = cause_of_complaint(complaint, &shown);
	shown = shown ?: last;
	refusal->insn = named_instruction(shown, refusal->insn);
	snprintf(refusal->quote, sizeof(refusal->quote), "%.*s",
		 (int)line_length(shown), shown);
	/* A few complaints lack their newline. */
	summary = strstr(refusal->quote, "verification time");
	if (summary)
		*summary = '\0';
}

int explain_verifier(const char *log, struct diagnostics *diagnostics)
{
	struct refusal refusal;

	refusal_read(log, &refusal);
	return diagnose(diagnostics, refusal.policy_line, 1,
			refusal.cause->remedy, "%s (verifier: %s)",
			refusal.cause->meaning, refusal.quote);
}
