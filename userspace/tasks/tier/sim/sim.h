/* SPDX-License-Identifier: MIT */
/* Replays a recording under a contender, and prices each window. */
#ifndef WHET_TASKS_TIER_SIM_SIM_H
#define WHET_TASKS_TIER_SIM_SIM_H

#include "tasks/tier/placer.h"
#include "tasks/tier/recording/recording.h"

struct replay_plan {
	const struct recording *recording;
	const struct cost_model *model;
	size_t fast_pages;
	size_t nr_windows; /* from the first on */
};

struct window_result {
	double time_us;
	double all_near_us, all_far_us; /* the bounds of that */
	double move_us; /* what the moves and faults before it add */
	double accesses, near_accesses;
	double migrations; /* just before it */
};

/* One for each window; to be freed. */
struct window_result *tier_replay(const struct replay_plan *replay,
				  const struct contender *contender);

#endif
