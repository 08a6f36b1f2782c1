/* SPDX-License-Identifier: MIT */
/*
 * A task as everything above it sees it: cases to try a policy on, baselines to
 * compare it with, and gates that it must pass.
 */
#ifndef WHET_TASKS_TASK_H
#define WHET_TASKS_TASK_H

#include <cJSON.h>

#include "base/options.h"
#include "policy/native.h"
#include "tasks/knobs.h"
#include "tasks/portrait.h"

#define TASK_MAX_METRICS 16
#define TASK_MAX_GATES 8
#define TASK_STRETCHES 8
#define TASK_FAULT_BYTES 768
/* In a run's folder, for gather(). */
#define TASK_GATHERED_FILE "recording"

/* The sets of cases. Only the first exists before split(). */
enum part {
	PART_GIVEN,  /* the instance as the user described it */
	PART_SCREEN, /* a quick sample of the next */
	PART_TRAIN,
	PART_VALIDATION,
	PART_HELD_OUT,
	NR_PARTS,
};

enum venue {
	VENUE_SIMULATOR,
	VENUE_MACHINE,
};

struct contender {
	const char *name;
	const struct native_policy *policy; /* NULL for a baseline */
	const struct portfolio *portfolio;  /* NULL but for a library */
};

struct outcome {
	double score; /* higher is better; never NaN */
	/* Of a mean, if the task has_intervals: see sample_margin(). */
	double margin;
	double metrics[TASK_MAX_METRICS];
	/* The scores of its stretches in time, if the task has_stretches. */
	double stretches[TASK_STRETCHES];
	/*
	 * A constant text if the machine, not the contender, set the figures.
	 */
	const char *hindrance;
	/* Why a user's evaluator gave no figures, in one line; else "". */
	char fault[TASK_FAULT_BYTES];
	bool blames_input;
};

/* Fails if @outcome, which is @who's, has a fault. */
int outcome_check(const struct outcome *outcome, const char *who);

/* Contenders, each on every case of a part, a number of times. */
struct contest {
	enum part part;
	enum venue venue;
	const struct contender *contenders;
	size_t nr_contenders;
	size_t repeats;
	bool is_vital; /* in the simulator, Ctrl-C does not stop it */
	size_t nr_cases;
	struct outcome *outcomes; /* see contest_outcomes() */
};

/* One for each case. */
static inline struct outcome *contest_outcomes(const struct contest *contest,
					       size_t contender, size_t repeat)
{
	return &contest->outcomes[(contender * contest->repeats + repeat) *
				  contest->nr_cases];
}

struct gate_result {
	bool passed;
	/* 0 if passed with room to spare; grows towards 1 as it gets worse. */
	double shortfall;
	char detail[160];
	char warning[160];
};

struct metric {
	const char *name;
	const char *heading; /* NULL keeps it out of tables */
	int decimals; /* negative where its size is not known beforehand */
	double shown_scale; /* 100 for a percentage */
	bool is_cost; /* of running the policy, and no part of what it did */
};

/* One that a user has defined. */
static inline struct metric metric_named(const char *name)
{
	return (struct metric){ name, name, -1, 1, false };
}

/* @value as a table shows it. */
struct quantity_text metric_format(const struct metric *metric, double value);
struct quantity_text margin_format(double margin);

/*
 * Fails unless @formula is one over @metrics. The message begins with @place,
 * and offers the @others, as in "time, or ".
 */
int metrics_check_formula(const struct metric *metrics, size_t count,
			  const char *formula, const char *place,
			  const char *others);
/* @formula at @values, within @bound; minus that where it is no number. */
double metrics_score(const struct metric *metrics, size_t count,
		     const char *formula, const double *values, double bound);

/* What a run left behind, for people to read. Texts are to be freed. */
struct final_state {
	char *summary; /* whole lines */
	const char *title;
	char **items;
	size_t nr_items;
};

struct task {
	const struct task_ops *ops;
	const char *objective;
	/* A gain or a margin is a fraction of a score's distance from this. */
	double origin;
	/*
	 * The seed to fall back on, where the task has_stretches; may be NULL.
	 */
	const char *incumbent;
	enum venue venue; /* that the user asked for */
	unsigned int jobs;
	size_t repeats; /* as the user asked; 0: the verb's default */
	size_t nr_cases[NR_PARTS];
	/* That it was read from, beside those that its options name. */
	const char *const *files;
	size_t nr_files;
	u32 idle_metrics; /* a bit for each that means nothing here */
	/*
	 * Where the machine runs a user's command, that is a task of its own:
	 * its case, metrics, objective and rivals are not the simulator's. It
	 * can only be measured, and it takes the venue and the repeats that the
	 * user asked for. May be NULL.
	 */
	const struct task *real;
};

/* The task to hold a contest of at @venue. */
static inline const struct task *task_at(const struct task *task,
					 enum venue venue)
{
	return venue == VENUE_MACHINE && task->real ? task->real : task;
}

/* Likewise, at the venue that the user asked for. */
static inline const struct task *task_as_asked(const struct task *task)
{
	return task->real ? task_at(task, task->real->venue) : task;
}

struct task_ops {
	const char *name;
	const char *summary;
	/* Of a user's task, as it was given, and the text of its task.ini. */
	const char *folder, *manifest;
	/*
	 * What --on calls VENUE_MACHINE; without one, no obstacle() or
	 * measure(). A task that takes_command leaves those to its real task.
	 */
	const char *machine;
	bool takes_command; /* after "--" */
	const struct option_spec *options;
	const struct metric *metrics;
	size_t nr_metrics;
	const char *const *gates; /* cheapest first */
	size_t nr_gates;
	/* Noise shows between the stretches of one run, not between repeats. */
	bool has_stretches;
	/* Of that noise, which a win must exceed; 0 for the usual number. */
	double standard_errors;
	/* Repeats are independent runs, and give confidence intervals. */
	bool has_intervals;
	/* simulate() starts processes, and sandboxes and times them itself. */
	bool confines_itself;
	/* It has no baselines but its seeds, as they are written. */
	bool rivals_are_seeds;
	/*
	 * For one candidate: fewer where constants would be fitted to chance.
	 */
	int tuning_steps;
	/*
	 * Two metrics that pull apart, to plot candidates by: x, y. There is no
	 * plot where they are NULL, or one is among the idle_metrics.
	 */
	const char *trade_off[2];
	/* For a library. NULL: workloads are told by the baselines' metrics. */
	const struct feature_set *features;

	int (*open)(const struct task_ops *ops, const struct options *options,
		    unsigned int jobs, struct task **task);
	void (*close)(struct task *task);
	/*
	 * Optional, before split(). Load from @path what @options left out, and
	 * make that file first if need be. Other processes get at it by the
	 * options that this adds to @gathered.
	 */
	int (*gather)(struct task *task, const struct options *options,
		      const char *path, struct options *gathered);
	int (*split)(struct task *task, u64 seed);
	const char *(*case_name)(const struct task *task, enum part part,
				 size_t index);

	/* The rivals, by index; NULL after the last. */
	const char *(*baseline)(const struct task_ops *ops, enum venue venue,
				size_t index);
	/*
	 * Optional, likewise: baselines that know the future, and are no
	 * rivals.
	 */
	const char *(*yardstick)(size_t index);
	/* Fails, with the reason, unless @name can run as a baseline. */
	int (*check_baseline)(const struct task_ops *ops, enum venue venue,
			      const char *name);
	/* Optional. The constants of a baseline that a search fits, or NULL. */
	const struct knob *(*knobs)(const char *name);

	/*
	 * Optional. Give @policy the settings that the user insists on. Returns
	 * why a search may not use it, or NULL.
	 */
	const char *(*confine)(const struct task *task, struct policy *policy);
	/* Optional. Warn of what the author of the file @path hardly meant. */
	void (*advise)(const struct policy *policy, const char *path);
	/* Optional. Simulate one of the given cases, and tell how it ended. */
	int (*inspect)(const struct task *task,
		       const struct contender *contender, size_t index,
		       struct final_state *state);
	/*
	 * Only where simulate() can run a portfolio. Write a stretch of one of
	 * the given cases into @folder, as an input. @path is to be freed.
	 */
	int (*save_stretch)(const struct task *task, size_t index, size_t first,
			    size_t end, const char *folder, char **path);

	/* Optional. The training workload and the objective, in whole lines. */
	void (*describe)(const struct task *task, struct buffer *text);
	/*
	 * Optional. Where in training @policy loses to the baseline @rival, or
	 * is weakest, in a few whole lines. It runs in a sandboxed worker.
	 */
	void (*diagnose)(const struct task *task,
			 const struct native_policy *policy, const char *rival,
			 struct buffer *text);
	/*
	 * Optional. Append pictures of the contenders on held-out data to the
	 * array @charts, as tasks/chart.h makes them. The winner is first, and
	 * its rival second.
	 */
	int (*chart)(const struct task *task,
		     const struct contender *contenders, size_t count,
		     cJSON *charts);

	/* simulate() and gate() run in sandboxed workers. */
	void (*simulate)(const struct task *task,
			 const struct contender *contender, enum part part,
			 size_t index, size_t repeat, struct outcome *outcome);
	/* Without @thorough, a quick estimate. Needs no instance. */
	void (*gate)(const struct native_policy *policy, size_t gate,
		     bool thorough, struct gate_result *result);

	/* Why measure() cannot work here, or NULL. */
	const char *(*obstacle)(const struct task *task);
	int (*measure)(const struct task *task, struct contest *contest);

	/* One outcome from those of all the cases of @part. */
	void (*combine)(const struct task *task, enum part part,
			const struct outcome *cases, struct outcome *total);
	/* As a fraction of the rival's figure. */
	double (*gain)(const struct task *task, const struct outcome *ours,
		       const struct outcome *rival);
	/*
	 * Optional. Whether this held-out outcome may win. Appends a line for
	 * each flaw.
	 */
	bool (*qualifies)(const struct task *task, const struct outcome *total,
			  struct buffer *remarks);
};

/* Ends with NULL. */
extern const struct task_ops *const builtin_tasks[];

/* @name is that of a built-in task or an example, or else a folder. */
int task_find(const char *name, const struct task_ops **ops);
/* As a run has stored it. @folder, which may be gone, is NULL or "" if none. */
int task_recall(const char *name, const char *folder, const char *manifest,
		const struct task_ops **ops);
bool task_is_rival(const struct task *task, const struct contender *contender);

#endif
