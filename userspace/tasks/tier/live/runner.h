/* SPDX-License-Identifier: MIT */
/* Runs a program, or follows one, and places its pages as a contender says. */
#ifndef WHET_TASKS_TIER_LIVE_RUNNER_H
#define WHET_TASKS_TIER_LIVE_RUNNER_H

#include "tasks/task.h"
#include "tasks/tier/cost.h"
#include "tasks/tier/fast_size.h"
#include "tasks/tier/tracker/tracker.h"

#define NODE_OPTIONS                                                    \
	{ "near", "NODE", "the NUMA node of the fast tier", 0, false }, \
	{                                                               \
		"far", "NODE", "that of the slow tier", 0, false        \
	}

struct live_plan {
	const struct options *options; /* for TRACKER_OPTIONS */
	const struct contender *contender;
	const struct cost_model *model;
	int near_node, far_node;
	struct fast_size fast;
	const char *const *command; /* NULL to follow @pid */
	pid_t pid;
	int output_fd; /* becomes the command's stdout */
};

struct live_result {
	int status; /* of a command, as subject_wait() gives it */
	s64 elapsed_us;
	u64 promoted, demoted; /* pages that did move */
	double fast_hit_ratio; /* of the accesses that the tracker saw */
};

/* Read and check NODE_OPTIONS. */
int nodes_read(const struct options *options, int *near_node, int *far_node);
/* Until the program ends, or interrupted(). */
int live_run(const struct live_plan *plan, struct live_result *result);

#endif
