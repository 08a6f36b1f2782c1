/* SPDX-License-Identifier: MIT */
/* What the trace verbs print and write. */
#ifndef WHET_CLI_TRACE_OUTPUT_H
#define WHET_CLI_TRACE_OUTPUT_H

#include "cli/cli.h"
#include "tasks/cache/trace/trace.h"
#include "tasks/cc/link/link.h"

void describe_link(struct invocation *call, const char *file,
		   const struct link *link);
void describe_requests(struct invocation *call, const char *file,
		       const char *format, const struct trace *trace);

int check_output(const struct invocation *call, const char *example);
/* Refuse options but for -o, -j and @names, which blanks separate. */
int check_option_names(const struct invocation *call, const char *names,
		       const char *subject);
/* Write @trace to --output, describe it, and free it. */
int save_requests(struct invocation *call, struct trace *trace);

#endif
