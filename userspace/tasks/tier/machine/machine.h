/* SPDX-License-Identifier: MIT */
/* The tier task on the machine: the user's command, under each contender. */
#ifndef WHET_TASKS_TIER_MACHINE_MACHINE_H
#define WHET_TASKS_TIER_MACHINE_MACHINE_H

#include "tasks/tier/live/runner.h"
#include "tasks/tier/machine/command.h"
#include "tasks/tier/machine/figures.h"
#include "tasks/tier/tier.h"

/* clang-format off */
#define MACHINE_OPTIONS							\
	{ "on", "sim|machine",						\
	  "where policies run (sim); the machine runs the\n"		\
	  "command that follows --", 0, false },			\
	NODE_OPTIONS,							\
	TRACKER_OPTIONS,						\
	{ "metric", "NAME=REGEX",					\
	  "a figure that the command prints, for --objective,\n"	\
	  "as in 'ops=ops/s: ([0-9.]+)'; may be repeated", 0, false },	\
	{ "repeats", "N", "runs of the command under each policy (5)",	\
	  0, false }
/* clang-format on */

enum machine_metric {
	MACHINE_TIME,
	MACHINE_FAST_HIT_RATIO,
	MACHINE_MIGRATIONS,
	MACHINE_FIGURES, /* the user's, from here on */
};

struct tier_machine {
	struct task task; /* the tier task's "real" */
	struct task_ops ops;
	struct metric metrics[TASK_MAX_METRICS];
	bool has_formula; /* as its objective; else it is the time */
	struct figures figures;
	struct command command;
	struct live_plan plan; /* what all runs share */
	char *obstacle;
};

static inline struct tier_machine *tier_machine_of(const struct task *task)
{
	return (struct tier_machine *)task;
}

/*
 * Give @tier its real task, if the options ask for one. --fast and --cost must
 * have been read.
 */
int tier_machine_open(const struct options *options, struct tier_task *tier);
void tier_machine_close(struct tier_task *tier);
/* Fill in outcome->score from the metrics. */
int tier_machine_score(const struct tier_machine *machine,
		       struct outcome *outcome);

/* measure.c */
int tier_machine_measure(const struct task *task, struct contest *contest);

/* gather.c */
int tier_gather(struct task *task, const struct options *options,
		const char *path, struct options *gathered);

#endif
