/* SPDX-License-Identifier: MIT */
/* A sequence of requests in memory, whatever format it came in. */
#ifndef WHET_TASKS_CACHE_TRACE_TRACE_H
#define WHET_TASKS_CACHE_TRACE_TRACE_H

#include "base/options.h"

#define TRACE_MAX_REQUESTS 4000000000U
#define TRACE_MAX_OBJECT_BYTES (1LL << 40)

/* The keys that are more than a plain decimal number. */
struct key_texts {
	char *pool;   /* strings; NULL if there are none */
	u64 *offsets; /* of each object, into the pool; 0: it has no text */
};

struct trace {
	char *name; /* as the user gave it */
	size_t nr_requests;
	size_t nr_objects;
	/* Of each request; numbered in order of first appearance. */
	u32 *objects;
	/* Of each request, at least 1; NULL where every size is 1. */
	s64 *sizes;
	/*
	 * Of each object: its number in the file, or a hash of its text. No
	 * two are the same.
	 */
	u64 *keys;
	s64 footprint; /* the sum of each object's first size */

	const char *format;
	u32 *times; /* of each request, in seconds; NULL unless asked for */
	struct key_texts texts;
};

/* For the table of options of whatever opens a trace. */
/* clang-format off */
#define TRACE_OPTIONS							       \
	{ "format", "FORMAT",						       \
	  "oracleGeneral, vscsi, csv, msr, twitter, webcachesim,\n"	       \
	  "keys, arc, lirs, lackey or address (detected)", 0, false },	       \
	{ "key-column", "COLUMN",					       \
	  "of a table: a name, or a number from 1 (by header)", 0, false },    \
	{ "size-column", "COLUMN", "likewise, or none", 0, false },	       \
	{ "time-column", "COLUMN", "likewise, or none", 0, false },	       \
	{ "header", "yes|no", "whether a table has one (detected)", 0, false },\
	{ "delimiter", "CHAR",						       \
	  "one character, tab, space or none (detected)", 0, false },	       \
	{ "page-size", "SIZE", "for a trace of addresses (4KiB)", 0, false },  \
	{ "address-base", "10|16",					       \
	  "of addresses without 0x (detected)", 0, false }
/* clang-format on */

/*
 * @spec is a file, a pipe, "-" for the standard input, or a built-in trace.
 * Beside TRACE_OPTIONS, two flags count: "ignore-size" makes every size 1, and
 * "verbose" keeps the texts of keys.
 */
int trace_open(const char *spec, const struct options *options,
	       struct trace **trace);
/* Accepts NULL. */
void trace_free(struct trace *trace);

/* The key as the user wrote it, or an address's page; to be freed. */
char *trace_key_text(const struct trace *trace, u32 object);

/*
 * Of the first @end requests, those for one object in @one_in, chosen by a hash
 * of its key and @seed. The result may be empty. @mark is a number of requests,
 * up to @end, and becomes that of those among them which were kept.
 */
struct trace *trace_sample(const struct trace *trace, size_t end, u32 one_in,
			   u64 seed, size_t *mark);
/* A copy of the requests from @first up to @end, as a trace of their own. */
struct trace *trace_slice(const struct trace *trace, size_t first, size_t end);
/* Whether they request the same keys, of the same sizes, in the same order. */
bool trace_equals(const struct trace *a, const struct trace *b);

static inline s64 trace_size(const struct trace *trace, size_t request)
{
	return trace->sizes ? trace->sizes[request] : 1;
}

#endif
