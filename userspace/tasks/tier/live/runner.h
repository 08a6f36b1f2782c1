/* SPDX-License-Identifier: MIT */
/* Runs a program, or follows one, and places its pages as a contender says. */
#ifndef WHET_TASKS_TIER_LIVE_RUNNER_H
#define WHET_TASKS_TIER_LIVE_RUNNER_H

#include "tasks/task.h"
#include "tasks/tier/cost.h"
#include "tasks/tier/fast_size.h"
#include "tasks/tier/live/ledger.h"
#include "tasks/tier/live/nodes.h"
#include "tasks/tier/tracker/tracker.h"

struct live_result {
	int status; /* of a command, as subject_wait() gives it */
	s64 elapsed_us;
	u64 promoted, demoted; /* pages that did move */
	double fast_hit_ratio; /* of the accesses that the tracker saw */

	enum tier_source source;
	u64 page_size;
	bool scored_in_bpf;
	bool has_started;
	pid_t pid;	 /* the last that was watched */
	bool is_running; /* it was left so, and has no status */
	pid_t leftover;	 /* of a command that has ended, or 0 */
	u64 nr_windows;	 /* after which pages could be placed */
	/* By the tier that the pages were bound for. */
	struct move_tally moves[NR_TIERS];
	u64 limit; /* in bytes */
	/* The kernel's last report, and the most that any had near. */
	struct placement placement;
	u64 peak_near;
};

struct live_plan {
	const struct options *options; /* for TRACKER_OPTIONS */
	const struct contender *contender;
	const struct cost_model *model;
	int near_node, far_node;
	struct fast_size fast;
	const char *const *command; /* NULL to follow @pid */
	pid_t pid;
	int output_fd; /* becomes the command's stdout */
	/* At the end, leave no process of the command running. */
	bool ends_command;
	bool is_quiet; /* no warnings before the start, as for a repeat */
	/* Optional. After each window. */
	void (*progress)(const struct live_result *result);
};

/*
 * Until the program ends, or interrupted(). A command's failure is no error,
 * but a node that filled up is. @result holds what was done in either case.
 */
int live_run(const struct live_plan *plan, struct live_result *result);

#endif
