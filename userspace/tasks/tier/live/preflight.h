/* SPDX-License-Identifier: MIT */
/* What is checked before the program starts. */
#ifndef WHET_TASKS_TIER_LIVE_PREFLIGHT_H
#define WHET_TASKS_TIER_LIVE_PREFLIGHT_H

#include "tasks/tier/live/runner.h"

/* That the program exists, and that its pages may be moved. */
int preflight_program(const struct live_plan *plan);
/* That the fast tier holds a page, and that the nodes have room. */
int preflight_room(const struct live_plan *plan, u64 page_size);
/* The same, and it warns of what would spoil the placement. */
int preflight_tiers(const struct live_plan *plan,
		    const struct tracker *tracker);

#endif
