// SPDX-License-Identifier: MIT
/* No migration: a page is near if there was room when it appeared. */
#include "tasks/tier/baselines/baseline.h"

/* The simulator has placed new pages already; a live program's begin far. */
static void choose(struct placer *placer)
{
	const struct placer_state *state = placer->state;
	struct page_list *promote = &placer->promote;

	for (size_t i = 0; i < placer->nr_pages &&
			   state->nr_near + promote->count < state->fast_pages;
	     i++)
		list_add_if(promote, i,
			    placer->places[i] & PLACE_NEW &&
				    can_leave(placer, i, FAR));
}

const struct tier_baseline first_touch_baseline = {
	.name = "first-touch",
	.choose = choose,
};
