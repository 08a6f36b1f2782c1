/* SPDX-License-Identifier: MIT */
/* A simulated cache, run by a built-in algorithm or by a policy. */
#ifndef WHET_TASKS_CACHE_EVICTION_H
#define WHET_TASKS_CACHE_EVICTION_H

#include "tasks/cache/trace/trace.h"

struct native_policy;
struct switching_plan;

struct eviction_setup {
	const struct trace *trace;
	s64 capacity; /* at least 1, in the unit of the trace's sizes */
	u64 seed;
	const struct native_policy *policy; /* NULL for a built-in algorithm */
	const struct switching_plan *plan;  /* only for switching_eviction */
};

/* What a real cache would hold now, apart from its keys and their index. */
struct eviction_usage {
	size_t residents;
	size_t metadata_bytes; /* of residents, ghosts and tables */
};

enum eviction_role {
	ROLE_RIVAL,	/* a baseline */
	ROLE_YARDSTICK, /* knows the future */
	ROLE_EXTRA,	/* runs only when it is named */
};

struct eviction_ops {
	const char *name;
	enum eviction_role role;
	void *(*create)(const struct eviction_setup *setup);
	/*
	 * Serve the requests from @first up to @end, and set each miss's bit in
	 * @missed. No call starts before the end of the last. Requests that are
	 * left out were never made, though only a yardstick minds that.
	 */
	void (*replay)(void *cache, size_t first, size_t end, u64 *missed);
	bool (*holds)(const void *cache, u32 object);
	struct eviction_usage (*usage)(const void *cache);
	void (*destroy)(void *cache);
};

/* Ends with NULL. */
extern const struct eviction_ops *const builtin_evictions[];

/* NULL if there is none of this name. */
const struct eviction_ops *eviction_find(const char *name);

static inline void mark_missed(u64 *missed, size_t request)
{
	missed[request / 64] |= 1ULL << request % 64;
}

static inline bool was_missed(const u64 *missed, size_t request)
{
	return missed[request / 64] >> request % 64 & 1;
}

#endif
