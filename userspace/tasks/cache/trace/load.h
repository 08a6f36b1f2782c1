/* SPDX-License-Identifier: MIT */
/* The steps of trace_open(), for those who need more say. */
#ifndef WHET_TASKS_CACHE_TRACE_LOAD_H
#define WHET_TASKS_CACHE_TRACE_LOAD_H

#include "tasks/cache/trace/source.h"

/* Whether @spec is a built-in trace, and no file has that name. */
bool trace_is_builtin(const char *spec);
/* As stream_open(), but a missing file's message names the built-in traces. */
int trace_stream_open(const char *spec, struct stream **stream);
/* @keep is of KEEP_SIZES and its like. */
int trace_read(struct source *source, unsigned int keep, struct trace **trace);
int trace_load(const char *spec, const struct options *options,
	       unsigned int keep, struct trace **trace);
/* Likewise, but it may stop anywhere once it has @enough requests. */
int trace_load_prefix(const char *spec, const struct options *options,
		      unsigned int keep, size_t enough, struct trace **trace);

#endif
