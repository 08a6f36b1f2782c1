// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "tasks/cc/cc.h"

static void cc_close(struct task *task)
{
	struct cc_task *cc = cc_task_of(task);

	cc_free_cases(cc);
	for (size_t i = 0; i < cc->nr_inputs; i++) {
		free(cc->inputs[i].name);
		link_free(cc->inputs[i].link);
	}
	free(cc->inputs);
	free(cc);
}

static int cc_open(const struct task_ops *ops, const struct options *options,
		   unsigned int jobs, struct task **task)
{
	struct cc_task *cc = xcalloc(1, sizeof(*cc));
	int err;

	cc->task.ops = &cc_task_ops;
	cc->task.jobs = jobs;
	err = cc_read_options(cc, options);
	if (!err)
		err = cc_add_given_cases(cc);
	if (err) {
		cc_close(&cc->task);
		return err;
	}
	cc->task.objective = cc->objective.text;
	cc->task.idle_metrics = !cc->cross << CC_SHARE |
				!cc->conditions.flow_bytes << CC_COMPLETION;
	*task = &cc->task;
	return 0;
}

static const char *cc_case_name(const struct task *task, enum part part,
				size_t index)
{
	return cc_task_of(task)->cases[part][index].name;
}

static bool kernel_has(const char *name)
{
	bool was_muted = mute_errors(true);
	bool found = !cc_check_kernel_algorithm(name);

	mute_errors(was_muted);
	return found;
}

static const char *cc_baseline(const struct task_ops *ops, enum venue venue,
			       size_t index)
{
	static const char *const names[] = { "cubic", "reno", "bbr" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		bool present = venue == VENUE_MACHINE ?
				       kernel_has(names[i]) :
				       cc_algorithm_find(names[i]) != NULL;

		if (present && !index--)
			return names[i];
	}
	return NULL;
}

static int cc_check_baseline(const struct task_ops *ops, enum venue venue,
			     const char *name)
{
	if (venue == VENUE_MACHINE)
		return cc_check_kernel_algorithm(name);
	if (cc_algorithm_find(name))
		return 0;
	return fail_input(
		"%s is neither a policy file nor in the simulator, which has cubic and reno; bbr and the kernel's other algorithms run with --on kernel",
		name);
}

static void cc_simulate(const struct task *task,
			const struct contender *contender, enum part part,
			size_t index, size_t repeat, struct outcome *outcome)
{
	const struct cc_task *cc = cc_task_of(task);
	const struct cc_case *c = &cc->cases[part][index];
	struct cc_stats stats = cc_simulate_case(cc, c, contender, repeat,
						 NULL);

	cc_score(&cc->objective, &c->path, &stats, c->cubic_mbps, outcome);
}

static void cc_combine(const struct task *task, enum part part,
		       const struct outcome *cases, struct outcome *total)
{
	const struct cc_task *cc = cc_task_of(task);
	bool *crossed = xcalloc(task->nr_cases[part], sizeof(*crossed));

	for (size_t i = 0; i < task->nr_cases[part]; i++)
		crossed[i] = cc->cases[part][i].crossed;
	cc_score_together(&cc->objective, cases, crossed, task->nr_cases[part],
			  total);
	if (part != PART_GIVEN && part != PART_HELD_OUT)
		cc_penalize_trips(total);
	free(crossed);
}

static double cc_task_gain(const struct task *task, const struct outcome *ours,
			   const struct outcome *rival)
{
	return cc_gain(&cc_task_of(task)->objective, ours, rival);
}

static bool cc_qualifies(const struct task *task, const struct outcome *total,
			 struct buffer *remarks)
{
	return cc_objective_holds(&cc_task_of(task)->objective, total, remarks);
}

const struct task_ops cc_task_ops = {
	.name = "cc",
	.summary = "TCP congestion control",
	.machine = "kernel",
	.options = cc_options,
	.metrics = cc_metrics,
	.nr_metrics = CC_NR_METRICS,
	.gates = cc_gate_names,
	.nr_gates = CC_NR_GATES,
	.tuning_steps = 24,
	.trade_off = { "mean_queue_ms", "utilization" },
	.features = &cc_features,
	.open = cc_open,
	.close = cc_close,
	.split = cc_split,
	.case_name = cc_case_name,
	.baseline = cc_baseline,
	.check_baseline = cc_check_baseline,
	.describe = cc_describe,
	.diagnose = cc_diagnose,
	.chart = cc_chart,
	.simulate = cc_simulate,
	.gate = cc_gate,
	.obstacle = cc_obstacle,
	.measure = cc_measure,
	.combine = cc_combine,
	.gain = cc_task_gain,
	.qualifies = cc_qualifies,
};
