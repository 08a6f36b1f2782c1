/* SPDX-License-Identifier: MIT */
/* The scaffold of the task "cache": the lowest score leaves first. */
#ifndef WHET_TASKS_CACHE_SCAFFOLD_SCORED_H
#define WHET_TASKS_CACHE_SCAFFOLD_SCORED_H

#include <whet/cache.h>

#include "rank/rank.h"
#include "tasks/cache/scaffold/keeper.h"
#include "tasks/cache/scaffold/percentiles.h"

/* Requests between two censuses: about the objects in the cache, up to this. */
#define CACHE_CENSUS_INTERVAL 1024

struct cache_scoring {
	double (*score)(const void *context, const void *constants);
	const void *constants;
	s64 mechanism, samples;
	bool reads_gaps, reads_frequency, reads_percentiles[3];
};

/* READS(feature) and SETTING(name) tell what the policy is like. */
#define CACHE_CONFIGURE(setup, scoring, READS, SETTING)                        \
	do {                                                                   \
		(scoring).mechanism = SETTING(mechanism);                      \
		(scoring).samples = SETTING(samples);                          \
		(scoring).reads_gaps = READS(gaps) || READS(total_count);      \
		(scoring).reads_frequency = READS(frequency);                  \
		(scoring).reads_percentiles[CACHE_COUNTS] =                    \
			READS(count_percentile);                               \
		(scoring).reads_percentiles[CACHE_AGES] =                      \
			READS(age_percentile);                                 \
		(scoring).reads_percentiles[CACHE_SIZES] =                     \
			READS(size_percentile);                                \
		(setup).keeps_pasts = (scoring).reads_gaps ||                  \
				      READS(frequency);                        \
		(setup).keeps_evictions = READS(in_history) ||                 \
					  READS(evicted_at) ||                 \
					  READS(evicted_count) ||              \
					  READS(evicted_age);                  \
		CACHE_CONFIGURE_DIRECTORY(setup, READS(hit_density), SETTING); \
		if (!(setup).keeps_pasts && !(setup).keeps_evictions &&        \
		    !(setup).learns)                                           \
			(setup).ghost_percent = 0;                             \
	} while (0)

struct cache_scored {
	struct cache_keeper keeper;
	struct cache_scoring scoring;
	struct rank_set residents;
	struct cache_ctx context;
	s64 next_census;
};

static inline void cache_fill_history(struct cache_ctx *c,
				      const struct cache_directory *dir,
				      u32 slot)
{
	const struct cache_eviction *eviction = &dir->evictions[slot];

	c->in_history = eviction->count > 0;
	c->evicted_at = c->in_history ?
				c->now - cache_since(dir, eviction->time) :
				0;
	c->evicted_count = eviction->count;
	c->evicted_age = eviction->age;
}

static inline double cache_scored_score(void *context, u32 slot)
{
	struct cache_scored *scored = (struct cache_scored *)context;
	const struct cache_directory *dir = &scored->keeper.dir;
	const struct cache_scoring *scoring = &scored->scoring;
	const struct cache_entry *entry = &dir->entries[slot];
	struct cache_ctx *c = &scored->context;
	u32 age = cache_age(dir, slot);

	c->size = entry->size;
	c->count = entry->count;
	c->age = age;
	c->last_access = c->now - age;
	c->tenure = cache_since(dir, entry->inserted);
	c->inserted = c->now - c->tenure;
	if (scoring->reads_gaps)
		cache_past_tell_gaps(&dir->pasts[slot], &c->total_count,
				     c->gaps);
	if (scoring->reads_frequency)
		cache_past_tell_frequency(&dir->pasts[slot], &dir->decay, age,
					  c->frequency);
	if (dir->evictions)
		cache_fill_history(c, dir, slot);
	if (dir->forecast)
		c->hit_density = cache_hit_density(dir, slot);
	return scoring->score(c, scoring->constants);
}

static inline void cache_scored_census(struct cache_scored *scored)
{
	const struct cache_directory *dir = &scored->keeper.dir;
	struct cache_ctx *c = &scored->context;
	s64 *reports[] = { c->count_percentile, c->age_percentile,
			   c->size_percentile };
	struct cache_census census;
	u64 random = (u64)dir->now;

	cache_census_take(&census, dir, &random);
	for (int i = CACHE_COUNTS; i <= CACHE_SIZES; i++)
		if (scored->scoring.reads_percentiles[i])
			cache_census_report(&census, dir,
					    (enum cache_quantity)i, reports[i]);
	scored->next_census = dir->now +
			      CACHE_MIN(dir->residents, CACHE_CENSUS_INTERVAL);
}

static inline struct cache_scored *cache_scored_now(struct cache_keeper *keeper)
{
	struct cache_scored *scored = (struct cache_scored *)keeper;

	scored->context.now = keeper->dir.now;
	if (keeper->dir.now >= scored->next_census)
		cache_scored_census(scored);
	return scored;
}

static inline void cache_scored_hit(struct cache_keeper *keeper, u32 slot)
{
	rank_touch(&cache_scored_now(keeper)->residents, slot);
}

static inline void cache_scored_remove(struct cache_keeper *keeper, u32 slot)
{
	rank_remove(&((struct cache_scored *)keeper)->residents, slot,
		    keeper->dir.entries[slot].size);
}

static inline void cache_scored_insert(struct cache_keeper *keeper, u32 slot,
				       bool was_ghost)
{
	struct cache_scored *scored = cache_scored_now(keeper);
	struct cache_directory *dir = &keeper->dir;

	(void)was_ghost;
	scored->context.capacity_objects = dir->scale;
	scored->context.mean_size = (double)dir->setup.capacity / dir->scale;
	while (cache_lacks_room(dir, slot)) {
		struct rank_choice victim = rank_lowest(&scored->residents);

		scored->context.victim_score = victim.score;
		cache_scored_remove(keeper, victim.item);
		cache_evict(dir, victim.item, true);
	}
	cache_admit(dir, slot);
	rank_add(&scored->residents, slot, dir->entries[slot].size);
}

static inline bool cache_scored_resize(struct cache_keeper *keeper, u32 room)
{
	return rank_reserve(&((struct cache_scored *)keeper)->residents, room);
}

static inline size_t cache_scored_bytes(const struct cache_keeper *keeper)
{
	return rank_bytes(&((const struct cache_scored *)keeper)->residents,
			  keeper->dir.nr_slots);
}

static inline void cache_scored_release(struct cache_keeper *keeper)
{
	rank_free(&((struct cache_scored *)keeper)->residents);
}

/* NULL without memory. */
static inline struct cache_keeper *cache_scored_new(
	const struct cache_setup *setup, const struct cache_scoring *scoring)
{
	static const struct cache_keeper_ops ops = {
		cache_scored_resize, cache_scored_hit,	 cache_scored_insert,
		cache_scored_remove, cache_scored_bytes, cache_scored_release,
	};
	struct cache_scored *scored = (struct cache_scored *)cache_keeper_new(
		sizeof(*scored), &ops, setup);
	const bool *reads = scoring->reads_percentiles;

	if (!scored)
		return NULL;
	scored->scoring = *scoring;
	scored->residents.mechanism = (enum rank_mechanism)scoring->mechanism;
	scored->residents.samples = (u32)scoring->samples;
	scored->residents.scorer = (struct rank_scorer){ cache_scored_score,
							 scored };
	scored->context.capacity = setup->capacity;
	if (!reads[CACHE_COUNTS] && !reads[CACHE_AGES] && !reads[CACHE_SIZES])
		scored->next_census = (s64)(~0ULL >> 1);
	return &scored->keeper;
}

#endif
