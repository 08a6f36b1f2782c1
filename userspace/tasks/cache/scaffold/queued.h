/* SPDX-License-Identifier: MIT */
/*
 * The scaffold of the task "queues". Nothing moves until the cache is full, so
 * no room stands empty; then queues give up their oldest until the newcomer
 * fits.
 */
#ifndef WHET_TASKS_CACHE_SCAFFOLD_QUEUED_H
#define WHET_TASKS_CACHE_SCAFFOLD_QUEUED_H

#include <whet/queues.h>

#include "tasks/cache/scaffold/keeper.h"

#define CACHE_RECENT_DENSITIES 128

typedef s64 cache_route_fn(const void *context, const void *constants);

struct cache_topology {
	cache_route_fn *placement;
	cache_route_fn *transitions[QUEUES_MAX]; /* NULL: no such queue */
	const void *constants;
	s64 shares[QUEUES_MAX], kinds[QUEUES_MAX];
	s64 max_transitions, max_credit;
	bool reads_oldest;
};

/* READS(feature) and SETTING(name) tell what the policy is like. */
#define CACHE_CONFIGURE_QUEUES(setup, topology, READS, SETTING)            \
	do {                                                               \
		const s64 shares[] = { SETTING(share0), SETTING(share1),   \
				       SETTING(share2), SETTING(share3),   \
				       SETTING(share4) };                  \
		const s64 kinds[] = { SETTING(kind0), SETTING(kind1),      \
				      SETTING(kind2), SETTING(kind3),      \
				      SETTING(kind4) };                    \
                                                                           \
		memcpy((topology).shares, shares, sizeof(shares));         \
		memcpy((topology).kinds, kinds, sizeof(kinds));            \
		(topology).max_transitions = SETTING(max_transitions);     \
		(topology).max_credit = SETTING(max_credit);               \
		(topology).reads_oldest = READS(oldest_age) ||             \
					  READS(oldest_frequency);         \
		(setup).keeps_links = true;                                \
		(setup).keeps_pasts = READS(total_count) || READS(gaps) || \
				      READS(frequency) ||                  \
				      READS(oldest_frequency);             \
		CACHE_CONFIGURE_DIRECTORY(setup,                           \
					  READS(hit_density) ||            \
						  READS(density_rank),     \
					  SETTING);                        \
	} while (0)

/* Of a resident, in its present queue. */
struct cache_stay {
	u32 entered;
	u32 hits;
	u8 credit;
	u8 queue;
	bool from_ghost;
};

struct cache_queue {
	struct cache_list list;
	s64 used, limit;
};

struct cache_queued {
	struct cache_keeper keeper;
	struct cache_topology topology;
	struct cache_queue queues[QUEUES_MAX];
	struct cache_stay *stays;
	struct queues_ctx context;
	/* For each byte, of some objects that were routed lately. */
	float densities[CACHE_RECENT_DENSITIES];
	u32 nr_densities, skips;
};

static inline void cache_fill_queues(struct cache_queued *queued)
{
	const struct cache_directory *dir = &queued->keeper.dir;
	struct queues_ctx *c = &queued->context;

	for (int i = 0; i < QUEUES_MAX; i++) {
		const struct cache_queue *queue = &queued->queues[i];
		u32 oldest = queue->list.oldest, age;

		c->is_full[i] = queue->used + c->size > queue->limit;
		if (!queued->topology.reads_oldest)
			continue;
		age = oldest ? cache_age(dir, oldest) : 0;
		c->oldest_age[i] = age;
		c->oldest_frequency[i] =
			oldest && dir->pasts ?
				cache_frequency(&dir->pasts[oldest],
						&dir->decay, 1, age) :
				0;
	}
}

static inline double cache_density_rank(struct cache_queued *queued,
					float density)
{
	s32 halves = 0;

	for (int i = 0; i < CACHE_RECENT_DENSITIES; i++)
		halves += (queued->densities[i] < density) +
			  (queued->densities[i] <= density);
	/* Neighbours in a queue are alike, so the sample spans a whole turn. */
	if (!queued->skips--) {
		queued->skips = queued->keeper.dir.residents /
				CACHE_RECENT_DENSITIES;
		queued->densities[queued->nr_densities++ %
				  CACHE_RECENT_DENSITIES] = density;
	}
	return halves / (2.0 * CACHE_RECENT_DENSITIES);
}

static inline s64 cache_route(struct cache_queued *queued,
			      cache_route_fn *route, u32 slot)
{
	const struct cache_directory *dir = &queued->keeper.dir;
	const struct cache_entry *entry = &dir->entries[slot];
	const struct cache_stay *stay = &queued->stays[slot];
	struct queues_ctx *c = &queued->context;

	c->size = entry->size;
	c->in_ghost = stay->from_ghost;
	c->count = entry->count;
	c->queue_hits = stay->hits;
	c->credit = stay->credit;
	c->age = cache_age(dir, slot);
	c->last_access = c->now - c->age;
	c->inserted = c->now - cache_since(dir, entry->inserted);
	c->queue_entered = c->now - cache_since(dir, stay->entered);
	if (dir->pasts) {
		cache_past_tell_gaps(&dir->pasts[slot], &c->total_count,
				     c->gaps);
		cache_past_tell_frequency(&dir->pasts[slot], &dir->decay,
					  (u32)c->age, c->frequency);
	}
	if (dir->forecast) {
		c->hit_density = cache_hit_density(dir, slot);
		c->density_rank = cache_density_rank(
			queued, (float)(c->hit_density / (double)c->size));
	}
	cache_fill_queues(queued);
	return route(c, queued->topology.constants);
}

static inline bool cache_is_queue(const struct cache_queued *queued, s64 route)
{
	return route >= 0 && route < QUEUES_MAX &&
	       queued->topology.transitions[route];
}

static inline void cache_queue_enter(struct cache_queued *queued, u32 slot,
				     s64 route)
{
	struct cache_directory *dir = &queued->keeper.dir;
	struct cache_queue *queue = &queued->queues[route];
	struct cache_stay *stay = &queued->stays[slot];

	stay->credit = (u8)(stay->queue == route && stay->credit ?
				    stay->credit - 1 :
				    0);
	stay->queue = (u8)route;
	stay->entered = (u32)dir->now;
	stay->hits = 0;
	queue->used += dir->entries[slot].size;
	cache_list_push(dir, &queue->list, slot);
}

static inline void cache_queued_remove(struct cache_keeper *keeper, u32 slot)
{
	struct cache_queued *queued = (struct cache_queued *)keeper;
	struct cache_queue *queue = &queued->queues[queued->stays[slot].queue];

	queue->used -= keeper->dir.entries[slot].size;
	cache_list_remove(&keeper->dir, &queue->list, slot);
}

static inline void cache_queued_hit(struct cache_keeper *keeper, u32 slot)
{
	struct cache_queued *queued = (struct cache_queued *)keeper;
	struct cache_stay *stay = &queued->stays[slot];
	struct cache_list *list = &queued->queues[stay->queue].list;

	stay->hits += stay->hits != ~0U;
	stay->credit += stay->credit < queued->topology.max_credit;
	if (queued->topology.kinds[stay->queue] != LRU)
		return;
	cache_list_remove(&keeper->dir, list, slot);
	cache_list_push(&keeper->dir, list, slot);
}

/* The last queue that is over its share, or else the first with anything. */
static inline int cache_giver(const struct cache_queued *queued)
{
	int first = 0;

	for (int i = QUEUES_MAX; i--;) {
		if (queued->queues[i].used > queued->queues[i].limit)
			return i;
		if (queued->queues[i].used)
			first = i;
	}
	return first;
}

static inline void cache_make_room(struct cache_queued *queued, u32 newcomer)
{
	struct cache_directory *dir = &queued->keeper.dir;
	s64 transitions = 0;

	while (cache_lacks_room(dir, newcomer)) {
		int giver = cache_giver(queued);
		u32 slot = queued->queues[giver].list.oldest;
		s64 route;

		cache_queued_remove(&queued->keeper, slot);
		route = cache_route(queued, queued->topology.transitions[giver],
				    slot);
		if (cache_is_queue(queued, route) &&
		    transitions++ < queued->topology.max_transitions)
			cache_queue_enter(queued, slot, route);
		else
			cache_evict(dir, slot, route != DROP);
	}
}

static inline void cache_queued_insert(struct cache_keeper *keeper, u32 slot,
				       bool was_ghost)
{
	struct cache_queued *queued = (struct cache_queued *)keeper;
	struct cache_directory *dir = &keeper->dir;
	s64 route;

	queued->context.now = dir->now;
	queued->context.capacity_objects = dir->scale;
	queued->context.mean_size = (double)dir->setup.capacity / dir->scale;
	queued->stays[slot] = (struct cache_stay){ (u32)dir->now, 0, 0, 0,
						   was_ghost };
	route = cache_route(queued, queued->topology.placement, slot);
	cache_make_room(queued, slot);
	cache_admit(dir, slot);
	cache_queue_enter(queued, slot,
			  cache_is_queue(queued, route) ? route : 0);
}

static inline bool cache_queued_resize(struct cache_keeper *keeper, u32 room)
{
	return RANK_RESIZE(((struct cache_queued *)keeper)->stays, room);
}

static inline size_t cache_queued_bytes(const struct cache_keeper *keeper)
{
	return keeper->dir.nr_slots * sizeof(struct cache_stay);
}

static inline void cache_queued_release(struct cache_keeper *keeper)
{
	free(((struct cache_queued *)keeper)->stays);
}

/* NULL without memory. */
static inline struct cache_keeper *cache_queued_new(
	const struct cache_setup *setup, const struct cache_topology *topology)
{
	static const struct cache_keeper_ops ops = {
		cache_queued_resize, cache_queued_hit,	 cache_queued_insert,
		cache_queued_remove, cache_queued_bytes, cache_queued_release,
	};
	struct cache_queued *queued = (struct cache_queued *)cache_keeper_new(
		sizeof(*queued), &ops, setup);
	s64 shares = 0;

	if (!queued)
		return NULL;
	queued->topology = *topology;
	queued->context.capacity = setup->capacity;
	for (int i = 0; i < QUEUES_MAX; i++)
		shares += topology->transitions[i] ? topology->shares[i] : 0;
	for (int i = 0; i < QUEUES_MAX; i++)
		if (topology->transitions[i])
			queued->queues[i].limit =
				(s64)((double)setup->capacity *
				      (double)topology->shares[i] /
				      (double)shares);
	return &queued->keeper;
}

#endif
