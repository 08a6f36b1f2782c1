// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/text.h"
#include "loader/verify/stats.h"

/* What follows @label in @line; "" if it is not there. */
static const char *after(const char *line, const char *label)
{
	const char *at = memmem(line, strcspn(line, "\n"), label,
				strlen(label));

	return at ? at + strlen(label) : "";
}

static u32 number_after(const char *line, const char *label)
{
	return strtoul(after(line, label), NULL, 10);
}

static u32 sum_of(const char *frames)
{
	u32 sum = 0;
	char *end;

	do {
		sum += strtoul(frames, &end, 10);
		frames = end + 1;
	} while (*end == '+');
	return sum;
}

/*
 * Older kernels say "stack depth 8+64". Newer ones say "stack depth max 80",
 * for the deepest chain of calls, and give each function a line of its own.
 */
static void read_stack(const char *line, struct buffer *frames, u32 *deepest)
{
	const char *depth;

	if (has_prefix(line, "stack depth ")) {
		depth = after(line, "stack depth ");
		*deepest = number_after(line, "max ");
	} else if (has_prefix(line, "subprog ")) {
		depth = after(line, " stack ");
	} else {
		return;
	}
	if (*depth < '0' || *depth > '9')
		return;
	buffer_puts(frames, frames->size ? "+" : "");
	buffer_append(frames, depth, strspn(depth, "0123456789+"));
}

bool stats_read(const char *log, struct verify_program *program)
{
	struct buffer frames = { 0 };
	bool has_totals = false;
	u32 deepest = 0;

	do {
		read_stack(log, &frames, &deepest);
		if (has_prefix(log, "processed ")) {
			has_totals = true;
			program->insns = number_after(log, "processed ");
			program->states = number_after(log, "total_states ");
			program->peak_states = number_after(log,
							    "peak_states ");
		}
		log = strchrnul(log, '\n');
	} while (*log++);
	program->stack = deepest ?: sum_of(buffer_text(&frames));
	free(program->stack_depths);
	program->stack_depths = frames.data;
	return has_totals;
}
