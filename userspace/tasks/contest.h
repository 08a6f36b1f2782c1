/* SPDX-License-Identifier: MIT */
/* Runs contenders and gates on all processors, for any task. */
#ifndef WHET_TASKS_CONTEST_H
#define WHET_TASKS_CONTEST_H

#include "tasks/task.h"

/* Fills in nr_cases and outcomes. Free the outcomes even after a failure. */
int contest_run(const struct task *task, struct contest *contest);
/* The mean over the repeats; over the unhindered ones, if there are any. */
struct outcome contest_mean(const struct contest *contest, size_t contender,
			    size_t index);
/* The means of all cases, combined. */
struct outcome contest_total(const struct task *task,
			     const struct contest *contest, size_t contender);
/* One repeat of all cases, combined. A hindered run gives way to the mean. */
struct outcome contest_repeat(const struct task *task,
			      const struct contest *contest, size_t contender,
			      size_t repeat);

/* All cases of @part, once, in this process. */
struct outcome task_simulate_contender(const struct task *task,
				       const struct contender *contender,
				       enum part part);

static inline struct outcome task_simulate(const struct task *task,
					   const struct native_policy *policy,
					   enum part part)
{
	return task_simulate_contender(task,
				       &(struct contender){ .policy = policy },
				       part);
}

/*
 * For a task's combine(): each case weighs the same, but the metrics whose bits
 * are in @summed add up.
 */
struct outcome outcomes_average(const struct outcome *cases, size_t count,
				u32 summed);

struct gate_report {
	struct gate_result results[TASK_MAX_GATES];
	size_t nr_failed;
};

/* Their names, separated by commas; to be freed. */
char *gates_failed(const struct task_ops *ops,
		   const struct gate_report *report);
int gates_run(const struct task_ops *ops, const struct native_policy *policy,
	      unsigned int jobs, struct gate_report *report);

#endif
