/* SPDX-License-Identifier: MIT */
/* A cost model from measurements of two nodes. */
#ifndef WHET_TASKS_TIER_LIVE_CALIBRATE_H
#define WHET_TASKS_TIER_LIVE_CALIBRATE_H

#include "tasks/tier/cost.h"
#include "tasks/tier/live/probe.h"

/* Latency and knee are always measured; what is not keeps its default. */
struct calibration {
	struct cost_model model;
	/* Else the knee is only the most that the processors could draw. */
	bool has_slope[NR_TIERS];
	bool has_move;
};

/* Takes a few seconds, and leaves whet on the near node's processors. */
int calibrate(int near_node, int far_node, struct calibration *calibration);

/*
 * From @readings under a rising load, the first under none. Returns whether
 * they show a slope; if not, that of @tier is left alone.
 */
bool tier_cost_fit(const struct probe_reading *readings, size_t count,
		   struct tier_cost *tier);

#endif
