// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "tasks/tier/baselines/baseline.h"
#include "tasks/tier/machine/machine.h"

static void tier_close(struct task *task)
{
	tier_machine_close(tier_task_of(task));
	tier_free_cases(tier_task_of(task));
	free(tier_task_of(task));
}

static int tier_open(const struct task_ops *ops, const struct options *options,
		     unsigned int jobs, struct task **task)
{
	struct tier_task *tier = xcalloc(1, sizeof(*tier));
	int err;

	tier->task.ops = &tier_task_ops;
	tier->task.jobs = jobs;
	/* The seed whose result varies least between runs of a program. */
	tier->task.incumbent = "cautious";
	err = tier_read_options(tier, options);
	if (err)
		tier_close(&tier->task);
	else
		*task = &tier->task;
	return err;
}

static const char *tier_case_name(const struct task *task, enum part part,
				  size_t index)
{
	return tier_task_of(task)->cases[part][index].name;
}

static const char *tier_baseline(const struct task_ops *ops, enum venue venue,
				 size_t index)
{
	return tier_baselines[index] ? tier_baselines[index]->name : NULL;
}

static const char *tier_yardstick(size_t index)
{
	return index ? NULL : oracle_baseline.name;
}

static int tier_check_baseline(const struct task_ops *ops, enum venue venue,
			       const char *name)
{
	if (venue == VENUE_SIMULATOR && !strcmp(name, oracle_baseline.name))
		return 0;
	return tier_baseline_check(name);
}

static const struct knob *tier_knobs(const char *name)
{
	const struct tier_baseline *baseline = tier_baseline_find(name);

	return baseline ? baseline->knobs : NULL;
}

/* A searched policy says what it was fitted to, for "whet tier" to warn. */
static const char *tier_confine(const struct task *task, struct policy *policy)
{
	const struct recording *recording;

	if (!tier_task_of(task)->nr_recordings)
		return NULL;
	recording = tier_task_of(task)->recordings[0];
	policy->settings[template_setting(policy->template, "fitted_source")] =
		recording->source;
	policy->settings[template_setting(policy->template,
					  "fitted_page_size")] =
		(s64)recording->page_size;
	return NULL;
}

static void tier_simulate(const struct task *task,
			  const struct contender *contender, enum part part,
			  size_t index, size_t repeat, struct outcome *outcome)
{
	const struct tier_task *tier = tier_task_of(task);
	const struct tier_case *c = &tier->cases[part][index];
	struct window_result *results = tier_replay(&c->replay, contender);

	tier_score(tier, c, results, outcome);
	free(results);
}

const struct task_ops tier_task_ops = {
	.name = "tier",
	.summary = "page placement in tiered memory",
	.machine = "machine",
	.takes_command = true,
	.options = tier_options,
	.metrics = tier_metrics,
	.nr_metrics = TIER_NR_METRICS,
	.has_stretches = true,
	.tuning_steps = 30,
	.trade_off = { "migrations", "fast_hit_ratio" },
	.features = &tier_features,
	.open = tier_open,
	.close = tier_close,
	.gather = tier_gather,
	.split = tier_split,
	.case_name = tier_case_name,
	.baseline = tier_baseline,
	.yardstick = tier_yardstick,
	.check_baseline = tier_check_baseline,
	.knobs = tier_knobs,
	.confine = tier_confine,
	.describe = tier_describe,
	.diagnose = tier_diagnose,
	.chart = tier_chart,
	.simulate = tier_simulate,
	.combine = tier_combine,
	.gain = tier_gain,
};
