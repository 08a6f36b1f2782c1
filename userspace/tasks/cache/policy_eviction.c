// SPDX-License-Identifier: MIT
#include "base/alloc.h"
#include "policy/native.h"
#include "tasks/cache/policy_eviction.h"
#include "tasks/cache/scaffold/queued.h"
#include "tasks/cache/scaffold/scored.h"
#include "tasks/cache/trace/bulk.h"

/* In requests: far enough ahead to hide a read from memory. */
#define PREFETCH_DISTANCE 8

#define READS(feature) policy_reads(policy->ir, #feature)
#define SETTING(name) native_setting_named(policy, #name)

_Static_assert((int)SAMPLE_SORT == RANK_SAMPLE_SORT &&
		       (int)FULL_SORT == RANK_FULL_SORT,
	       "the header numbers the mechanisms as rank.h does");

struct simulated {
	const struct trace *trace;
	struct cache_keeper *keeper;
	u32 *slots;		       /* by object */
	const struct rank_queue *heap; /* NULL unless there is one */
};

static void forget(void *context, u64 object)
{
	struct simulated *cache = context;

	cache->slots[object] = RANK_NONE;
}

static struct simulated *simulated_new(const struct eviction_setup *given,
				       struct cache_setup *setup)
{
	struct simulated *cache = xcalloc(1, sizeof(*cache));

	cache->trace = given->trace;
	BULK_RESIZE(cache->slots, given->trace->nr_objects);
	*setup = (struct cache_setup){ .capacity = given->capacity,
				       .owner = { NULL, forget, cache } };
	return cache;
}

static void *scored_create(const struct eviction_setup *given)
{
	const struct native_policy *policy = given->policy;
	struct cache_scoring scoring = { .score = policy->entries[0].real,
					 .constants = policy->constants };
	struct cache_setup setup;
	struct simulated *cache = simulated_new(given, &setup);

	CACHE_CONFIGURE(setup, scoring, READS, SETTING);
	cache->keeper = cache_scored_new(&setup, &scoring);
	if (!cache->keeper)
		out_of_memory();
	if (scoring.mechanism != SAMPLE_SORT)
		cache->heap = &((struct cache_scored *)cache->keeper)
				       ->residents.queue;
	return cache;
}

static void *queued_create(const struct eviction_setup *given)
{
	const struct native_policy *policy = given->policy;
	struct cache_topology topology = { .placement =
						   policy->entries[0].integer,
					   .constants = policy->constants };
	struct cache_setup setup;
	struct simulated *cache = simulated_new(given, &setup);

	for (int i = 0; i < QUEUES_MAX; i++)
		topology.transitions[i] = policy->entries[1 + i].integer;
	CACHE_CONFIGURE_QUEUES(setup, topology, READS, SETTING);
	cache->keeper = cache_queued_new(&setup, &topology);
	if (!cache->keeper)
		out_of_memory();
	return cache;
}

/* GCC drops a call of a function that only prefetches. */
__attribute__((always_inline)) static inline void prefetch(
	const struct simulated *cache, const u32 *objects)
{
	const struct cache_directory *dir = &cache->keeper->dir;
	u32 slot = cache->slots[objects[PREFETCH_DISTANCE]];

	__builtin_prefetch(&cache->slots[objects[2 * PREFETCH_DISTANCE]]);
	__builtin_prefetch(&dir->entries[slot]);
	if (dir->pasts)
		__builtin_prefetch(&dir->pasts[slot]);
	if (cache->heap)
		__builtin_prefetch(&cache->heap->members[slot]);
}

static void replay(void *context, size_t first, size_t end, u64 *missed)
{
	const struct simulated *cache = context;
	const struct trace *trace = cache->trace;
	struct cache_keeper *keeper = cache->keeper;

	for (size_t i = first; i < end; i++) {
		u32 object = trace->objects[i], slot = cache->slots[object];

		if (!cache_reserve(keeper))
			out_of_memory();
		if (i + 2 * PREFETCH_DISTANCE < end)
			prefetch(cache, &trace->objects[i]);
		if (!cache_is_resident(&keeper->dir, slot))
			mark_missed(missed, i);
		cache->slots[object] = cache_serve(keeper, slot, object,
						   keeper->dir.forecast ?
							   trace->keys[object] :
							   0,
						   trace_size(trace, i));
	}
}

static bool holds(const void *context, u32 object)
{
	const struct simulated *cache = context;

	return cache_is_resident(&cache->keeper->dir, cache->slots[object]);
}

static struct eviction_usage usage(const void *context)
{
	const struct cache_keeper *keeper =
		((const struct simulated *)context)->keeper;

	return (struct eviction_usage){ keeper->dir.residents,
					cache_directory_bytes(&keeper->dir) +
						keeper->ops->bytes(keeper) };
}

static void destroy(void *context)
{
	struct simulated *cache = context;

	cache_keeper_free(cache->keeper);
	bulk_free(cache->slots);
	free(cache);
}

const struct eviction_ops scored_eviction = {
	.name = "cache",
	.create = scored_create,
	.replay = replay,
	.holds = holds,
	.usage = usage,
	.destroy = destroy,
};

const struct eviction_ops queued_eviction = {
	.name = "queues",
	.create = queued_create,
	.replay = replay,
	.holds = holds,
	.usage = usage,
	.destroy = destroy,
};
