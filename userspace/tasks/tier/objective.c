// SPDX-License-Identifier: MIT
/* From the windows' modelled times to metrics and a score. */
#include <float.h>
#include <math.h>

#include "base/error.h"
#include "base/text.h"
#include "tasks/contest.h"
#include "tasks/tier/tier.h"

const struct metric tier_metrics[TIER_NR_METRICS] = {
	[TIER_TIME] = { "time_s", "modelled s", 3, 1, false },
	[TIER_SLOWDOWN] = { "slowdown", "% over all near", 1, 100, false },
	[TIER_FAST_HIT_RATIO] = { "fast_hit_ratio", "near %", 1, 100, false },
	[TIER_MIGRATIONS] = { "migrations", "migrations", 0, 1, false },
	[TIER_MOVE_TIME] = { "migration_s", NULL, 3, 1, false },
	[TIER_ALL_NEAR_TIME] = { "all_near_s", "all near s", 3, 1, false },
	[TIER_ALL_FAR_TIME] = { "all_far_s", "all far s", 3, 1, false },
};

/* Nobody who names a time wants it maximized. */
bool tier_is_formula(const char *text)
{
	return text && !name_is_listed("time time_s slowdown", text);
}

int tier_choose_objective(struct tier_task *tier, const char *text)
{
	bool was_muted;
	int err;

	tier->has_formula = tier_is_formula(text);
	tier->task.objective = tier->has_formula ? text : "time";
	if (!tier->has_formula)
		return 0;
	was_muted = mute_errors(true);
	err = metrics_check_formula(tier_metrics, TIER_NR_METRICS, text,
				    "--objective", "time, or ");
	mute_errors(was_muted);
	/* It is over figures that only the command can tell. */
	if (err && tier->task.real)
		return tier_choose_objective(tier, NULL);
	return err ? fail_input("%s", last_error()) : 0;
}

static void add_result(struct window_result *sum, const struct window_result *r,
		       double weight)
{
	sum->time_us += weight * r->time_us;
	sum->all_near_us += weight * r->all_near_us;
	sum->all_far_us += weight * r->all_far_us;
	sum->move_us += weight * r->move_us;
	sum->accesses += weight * r->accesses;
	sum->near_accesses += weight * r->near_accesses;
	sum->migrations += weight * r->migrations;
}

/* Returns the score. */
static double fill_metrics(const struct tier_task *tier,
			   const struct window_result *sum, double *metrics)
{
	metrics[TIER_TIME] = sum->time_us / USEC_PER_SEC;
	metrics[TIER_SLOWDOWN] = (sum->time_us - sum->all_near_us) /
				 MAX(sum->all_near_us, 1);
	metrics[TIER_FAST_HIT_RATIO] = sum->near_accesses /
				       MAX(sum->accesses, 1);
	metrics[TIER_MIGRATIONS] = sum->migrations;
	metrics[TIER_MOVE_TIME] = sum->move_us / USEC_PER_SEC;
	metrics[TIER_ALL_NEAR_TIME] = sum->all_near_us / USEC_PER_SEC;
	metrics[TIER_ALL_FAR_TIME] = sum->all_far_us / USEC_PER_SEC;
	if (!tier->has_formula)
		return -metrics[TIER_SLOWDOWN];
	return metrics_score(tier_metrics, TIER_NR_METRICS,
			     tier->task.objective, metrics, FLT_MAX);
}

void tier_score(const struct tier_task *tier, const struct tier_case *c,
		const struct window_result *results, struct outcome *outcome)
{
	struct window_result total = { 0 }, stretches[TASK_STRETCHES] = { 0 };
	size_t counted = 0, share = 0;

	for (size_t w = 0; w < c->replay.nr_windows; w++)
		counted += tier_case_counts(c, w);
	/*
	 * A window is dealt out in eighths, so each stretch weighs as much as
	 * all.
	 */
	for (size_t w = 0; w < c->replay.nr_windows; w++) {
		if (!tier_case_counts(c, w))
			continue;
		add_result(&total, &results[w], 1);
		for (int i = 0; i < TASK_STRETCHES; i++)
			add_result(&stretches[share++ / counted], &results[w],
				   1);
	}
	for (int i = 0; i < TASK_STRETCHES; i++)
		outcome->stretches[i] = fill_metrics(tier, &stretches[i],
						     outcome->metrics);
	outcome->score = fill_metrics(tier, &total, outcome->metrics);
}

/* Times and counts add up. For the rest each case weighs the same. */
void tier_combine(const struct task *task, enum part part,
		  const struct outcome *cases, struct outcome *total)
{
	u32 ratios = 1U << TIER_SLOWDOWN | 1U << TIER_FAST_HIT_RATIO;

	*total = outcomes_average(cases, task->nr_cases[part], ~ratios);
}

double tier_gain(const struct task *task, const struct outcome *ours,
		 const struct outcome *rival)
{
	double stake = tier_task_of(task)->has_formula ? fabs(rival->score) :
							 1 - rival->score;

	return (ours->score - rival->score) / (stake > 0 ? stake : 1);
}
