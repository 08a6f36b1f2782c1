/* SPDX-License-Identifier: MIT */
/* The tier task on the machine: the user's command, run under each contender. */
#ifndef WHET_TASKS_TIER_MACHINE_MACHINE_H
#define WHET_TASKS_TIER_MACHINE_MACHINE_H

#include "tasks/tier/live/runner.h"

/* A baseline of the machine alone: the kernel's own placement, and no whet. */
#define NUMA_BALANCING "numa-balancing"

/* clang-format off */
#define MACHINE_OPTIONS							\
	NODE_OPTIONS,							\
	TRACKER_OPTIONS,						\
	{ "metric", "NAME=REGEX",					\
	  "a figure that the command prints, for --objective;\n"	\
	  "may be repeated", 0, false },				\
	{ "repeats", "N", "runs of the command under each policy (5)",	\
	  0, false }
/* clang-format on */

struct tier_task;

/*
 * Read MACHINE_OPTIONS and the command into tier->machine, which stays NULL
 * without a command. It comes after --on, --fast and --cost have been read.
 */
int tier_machine_open(const struct options *options, struct tier_task *tier);
void tier_machine_close(struct tier_task *tier);

/* For the table of operations. */
const char *tier_machine_obstacle(const struct task *task);
int tier_machine_measure(const struct task *task, struct contest *contest);

#endif
