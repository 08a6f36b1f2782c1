/* SPDX-License-Identifier: MIT */
/* One policy over one trace, told of the requests at its own pace. */
#ifndef WHET_TASKS_CACHE_SWITCHING_RUNNER_H
#define WHET_TASKS_CACHE_SWITCHING_RUNNER_H

#include "tasks/cache/eviction.h"

/* Zero all but the first two. It takes memory once it has a request. */
struct runner {
	const struct eviction_ops *ops;
	struct eviction_setup setup;
	void *cache;
	u64 *missed; /* by request */
	size_t next; /* the first request that it may still be told of */
};

/* Tell it of the requests from @first, or from its next, up to @end. */
void runner_serve(struct runner *runner, size_t first, size_t end);
/* It forgets everything, and may be used again. */
void runner_release(struct runner *runner);
/* Likewise, and it will hear of nothing before @first. */
void runner_restart(struct runner *runner, size_t first);

static inline bool runner_holds(const struct runner *runner, u32 object)
{
	return runner->cache && runner->ops->holds(runner->cache, object);
}

/* How many requests bring a policy up to date, for a cache of @objects. */
static inline size_t warming_length(double objects)
{
	return (size_t)CLAMP(16 * objects, 50000, TRACE_MAX_REQUESTS);
}

#endif
