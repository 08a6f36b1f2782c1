/* SPDX-License-Identifier: MIT */
/* What the placer shares with its baselines. */
#ifndef WHET_TASKS_TIER_PLACER_STATE_H
#define WHET_TASKS_TIER_PLACER_STATE_H

#include "tasks/knobs.h"
#include "tasks/tier/placer.h"

struct moving_figure {
	double mean, variance;
};

struct placer_state {
	const struct native_policy *policy; /* or else: */
	const struct tier_baseline *baseline;
	double knobs[MAX_KNOBS];
	void *memory; /* the baseline's own */
	void *notes;  /* and its own for each page */

	struct cost_model model;
	size_t fast_pages;
	s64 budget; /* in thousandths of those */
	struct moving_figure bandwidths[NR_TIERS];
	u64 nr_windows;

	/* Of the latest window. */
	const struct window *window;
	size_t nr_near;
	size_t most_promotions;

	size_t room; /* in pages, of each array */
	s64 *scratch;
};

/* choose.c: for a baseline, and the placer's own rule. */

/* Fill in both lists, so that the near tier gets the highest scores. */
void choose_by_scores(struct placer *placer);
/*
 * The lists hold candidates. Keep the promotions with the highest scores that
 * the budget and the room allow, and the demotions with the lowest that are
 * needed to leave @free_pages.
 */
void choose_among_lists(struct placer *placer, size_t free_pages);
/* Demote the coldest pages, for as long as the lists leave too many near. */
void choose_excess(struct placer *placer);

static inline void list_add_if(struct page_list *list, size_t index,
			       bool condition)
{
	list->at[list->count] = (u32)index;
	list->count += condition;
}

/* Whether the page is in @tier, and can leave it. */
static inline bool can_leave(const struct placer *placer, size_t index,
			     int tier)
{
	return (placer->places[index] & (PLACE_NEAR | PLACE_STUCK)) ==
	       (tier == NEAR ? PLACE_NEAR : 0);
}

static inline u32 factor_of(double weight)
{
	return (u32)(weight * (1 << TIER_FACTOR_SHIFT));
}

#endif
