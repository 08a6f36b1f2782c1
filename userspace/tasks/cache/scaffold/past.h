/* SPDX-License-Identifier: MIT */
/* An object's past requests, in a form that outlives its eviction. */
#ifndef WHET_TASKS_CACHE_SCAFFOLD_PAST_H
#define WHET_TASKS_CACHE_SCAFFOLD_PAST_H

#include "tasks/cache/scaffold/estimate.h"

#define CACHE_PAST_GAPS 3

struct cache_past {
	u32 count;
	u32 gaps[CACHE_PAST_GAPS]; /* the latest first; 0: none */
	float frequency[2];	   /* at its latest request */
};

/* In requests. */
struct cache_decay {
	float halvings[2]; /* in each */
	float burst;
};

static inline float cache_frequency(const struct cache_past *past,
				    const struct cache_decay *decay, int which,
				    u32 age)
{
	float halvings = (float)age * decay->halvings[which];

	return past->frequency[which] * cache_exp2(-CACHE_MIN(halvings, 100));
}

/* These two fill in the features that both tasks' policies have. */
static inline void cache_past_tell_gaps(const struct cache_past *past,
					s64 *total_count, s64 *gaps)
{
	*total_count = past->count;
	for (int i = 0; i < CACHE_PAST_GAPS; i++)
		gaps[i] = past->gaps[i];
}

static inline void cache_past_tell_frequency(const struct cache_past *past,
					     const struct cache_decay *decay,
					     u32 age, double *frequency)
{
	for (int i = 0; i < 2; i++)
		frequency[i] = age ? cache_frequency(past, decay, i, age) :
				     past->frequency[i];
}

static inline void cache_past_begin(struct cache_past *past)
{
	*past = (struct cache_past){ 1, { 0 }, { 1, 1 } };
}

static inline void cache_past_add(struct cache_past *past,
				  const struct cache_decay *decay, u32 gap)
{
	/* So that a burst of requests counts about once. */
	float worth = (float)gap / ((float)gap + decay->burst);

	past->count += past->count != ~0U;
	past->gaps[2] = past->gaps[1];
	past->gaps[1] = past->gaps[0];
	past->gaps[0] = gap;
	for (int i = 0; i < 2; i++)
		past->frequency[i] = cache_frequency(past, decay, i, gap) +
				     worth;
}

#endif
