// SPDX-License-Identifier: MIT
/*
 * The simulator that scripts/bench-search lends to OpenEvolve: whet's own heap,
 * and only the features that the canned replies read.
 */
#include <whet/cache.h>

#include "rank/priority_queue.h"

struct object {
	s64 size;
	s64 count; /* 0 unless it is resident */
};

struct workload {
	const u32 *objects; /* of each request, numbered from 0 */
	const s64 *sizes;
	u32 nr_requests, nr_objects;
	u32 warmup; /* requests that are not counted */
	s64 capacity;
};

typedef double score_fn(const struct cache_ctx *c);

s64 count_misses(const struct workload *work, score_fn *score);

static s64 replay(const struct workload *work, score_fn *score,
		  struct object *objects, struct rank_queue *queue)
{
	struct cache_ctx c = { .capacity = work->capacity };
	s64 room = work->capacity, misses = 0;

	for (; c.now < work->nr_requests; c.now++) {
		u32 id = work->objects[c.now];
		struct object *object = &objects[id];

		c.size = object->size = work->sizes[c.now];
		c.count = ++object->count;
		if (c.count > 1) {
			rank_queue_update(queue, id, score(&c));
			continue;
		}
		misses += c.now >= work->warmup;
		for (room -= c.size; room < 0;) {
			struct rank_choice victim = rank_queue_lowest(queue);

			c.victim_score = victim.score;
			room += objects[victim.item].size;
			objects[victim.item].count = 0;
			rank_queue_remove(queue, victim.item);
		}
		rank_queue_add(queue, id, score(&c));
	}
	return misses;
}

/* No object may be larger than the cache. Gives -1 without memory. */
s64 count_misses(const struct workload *work, score_fn *score)
{
	struct object *objects = calloc(work->nr_objects, sizeof(*objects));
	struct rank_queue queue = { 0 };
	s64 misses = -1;

	if (objects && rank_queue_reserve(&queue, work->nr_objects))
		misses = replay(work, score, objects, &queue);
	rank_queue_free(&queue);
	free(objects);
	return misses;
}
