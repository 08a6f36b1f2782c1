/* SPDX-License-Identifier: MIT */
/* What the trace verbs do with recordings of page accesses. */
#ifndef WHET_CLI_TRACE_PAGES_H
#define WHET_CLI_TRACE_PAGES_H

#include "cli/cli.h"
#include "tasks/tier/recording/generate.h"

/*
 * Leaves @recording NULL, and takes no bytes, if @stream holds something else.
 * @as_table vouches for a table that has not whet's own columns.
 */
int load_pages(struct invocation *call, struct stream *stream, bool as_table,
	       struct recording **recording);
void describe_recording(struct invocation *call, const char *file,
			const struct recording *recording);
/* Write @recording to --output, describe it, and free it. */
int save_recording(struct invocation *call, struct recording *recording);

/* One of enum heat_pattern, or -1. */
int find_heat_pattern(const char *kind);
int generate_recording(struct invocation *call, enum heat_pattern pattern);

#endif
