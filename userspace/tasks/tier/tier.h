/* SPDX-License-Identifier: MIT */
/* The task "tier": which pages get the fast memory. */
#ifndef WHET_TASKS_TIER_TIER_H
#define WHET_TASKS_TIER_TIER_H

#include "tasks/task.h"
#include "tasks/tier/fast_size.h"
#include "tasks/tier/sim/sim.h"

enum tier_metric {
	TIER_TIME,
	TIER_SLOWDOWN,
	TIER_FAST_HIT_RATIO,
	TIER_MIGRATIONS,
	TIER_MOVE_TIME,
	TIER_ALL_NEAR_TIME,
	TIER_ALL_FAR_TIME,
	TIER_NR_METRICS,
};

/* Which of a case's windows count. All are simulated. */
enum tier_blocks {
	ALL_BLOCKS,
	TRAINING_BLOCKS,
	VALIDATION_BLOCKS,
};

struct tier_case {
	char *name;
	struct replay_plan replay;
	size_t first; /* the windows before it only warm up */
	enum tier_blocks blocks;
};

struct tier_task {
	struct task task;
	struct cost_model model;
	struct fast_size fast;
	bool has_formula; /* as its objective; else it is the time */
	struct recording **recordings, **samples;
	size_t nr_recordings, nr_samples;
	struct tier_case *cases[NR_PARTS];
};

static inline struct tier_task *tier_task_of(const struct task *task)
{
	return (struct tier_task *)task;
}

extern const struct task_ops tier_task_ops;

/* options.c */
extern const struct option_spec tier_options[];
int tier_read_options(struct tier_task *tier, const struct options *options);

/* cases.c */
/* Load @path, as one more of the given cases. */
int tier_add_recording(struct tier_task *tier, const char *path);
int tier_split(struct task *task, u64 seed);
bool tier_case_counts(const struct tier_case *c, size_t window);
void tier_free_cases(struct tier_task *tier);

/* objective.c */
extern const struct metric tier_metrics[TIER_NR_METRICS];
/* Whether --objective, which may be NULL, asks for anything but the time. */
bool tier_is_formula(const char *text);
int tier_choose_objective(struct tier_task *tier, const char *text);
void tier_score(const struct tier_task *tier, const struct tier_case *c,
		const struct window_result *results, struct outcome *outcome);
void tier_combine(const struct task *task, enum part part,
		  const struct outcome *cases, struct outcome *total);
double tier_gain(const struct task *task, const struct outcome *ours,
		 const struct outcome *rival);

/* explain.c */
void tier_describe(const struct task *task, struct buffer *text);
void tier_diagnose(const struct task *task, const struct native_policy *policy,
		   const char *rival, struct buffer *text);

/* features.c */
extern const struct feature_set tier_features;

/* chart.c */
int tier_chart(const struct task *task, const struct contender *contenders,
	       size_t count, cJSON *charts);

#endif
