/* SPDX-License-Identifier: MIT */
/* What the tests of the built-in eviction algorithms share. */
#ifndef WHET_TESTS_BASELINES_H
#define WHET_TESTS_BASELINES_H

#include "base/alloc.h"
#include "base/random.h"
#include "tasks/cache/eviction.h"
#include "tasks/cache/trace/builder.h"
#include "tests/support/test.h"

static inline const struct eviction_ops *eviction_named(const char *name)
{
	const struct eviction_ops *ops = eviction_find(name);

	assert_non_null(ops);
	return ops;
}

static inline u64 *no_misses(const struct trace *trace)
{
	return xcalloc(trace->nr_requests / 64 + 1, sizeof(u64));
}

/* A bit for each request; to be freed. */
static inline u64 *replay_all(const struct eviction_ops *ops,
			      const struct eviction_setup *setup)
{
	u64 *missed = no_misses(setup->trace);
	void *cache = ops->create(setup);

	ops->replay(cache, 0, setup->trace->nr_requests, missed);
	ops->destroy(cache);
	return missed;
}

static inline size_t count_misses(const char *name, const struct trace *trace,
				  s64 capacity)
{
	struct eviction_setup setup = { trace, capacity, 1, NULL, NULL };
	u64 *missed = replay_all(eviction_named(name), &setup);
	size_t misses = 0;

	for (size_t i = 0; i <= trace->nr_requests / 64; i++)
		misses += __builtin_popcountll(missed[i]);
	free(missed);
	return misses;
}

static inline struct trace *finished(struct builder *builder)
{
	struct trace *trace;

	assert_int_equal(builder_finish(builder, 0, &trace), 0);
	return trace;
}

static inline struct trace *trace_named(const char *spec)
{
	struct options options = { 0 };
	struct trace *trace;

	assert_int_equal(trace_open(spec, &options, &trace), 0);
	return trace;
}

#endif
