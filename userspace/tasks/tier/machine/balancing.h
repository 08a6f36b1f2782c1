/* SPDX-License-Identifier: MIT */
/* The kernel's own NUMA balancing: a rival, and off while the others run. */
#ifndef WHET_TASKS_TIER_MACHINE_BALANCING_H
#define WHET_TASKS_TIER_MACHINE_BALANCING_H

#include "tasks/tier/live/runner.h"

#define BALANCING_NAME "numa-balancing"

/* kernel.numa_balancing, as whet has changed it. Start from { 0 }. */
struct balancing {
	char former[16];
	/* Once the pipe closes, as at whet's death, this child restores it. */
	pid_t warden;
	int pipe;
};

/* Why it cannot be switched, with the remedy; or NULL. */
const char *balancing_obstacle(void);
/* On is the mode that it had at first, if any. */
int balancing_switch(struct balancing *balancing, bool on);
void balancing_restore(struct balancing *balancing);

/*
 * Run the command of @plan with no tracker, and a near node that has room for
 * only @fast_bytes. Fills in the status, the time and the pages promoted, which
 * are base pages of the whole machine.
 */
int balancing_run(const struct live_plan *plan, u64 fast_bytes,
		  struct live_result *result);

#endif
