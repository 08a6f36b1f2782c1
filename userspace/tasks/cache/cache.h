/* SPDX-License-Identifier: MIT */
/* The tasks "cache" and "queues", which differ only in their policies. */
#ifndef WHET_TASKS_CACHE_CACHE_H
#define WHET_TASKS_CACHE_CACHE_H

#include "tasks/cache/eviction.h"
#include "tasks/task.h"

#define ANY_MECHANISM (-1)

enum cache_metric {
	CACHE_CAPACITY,
	CACHE_REQUESTS,
	CACHE_HITS,
	CACHE_MISSES,
	CACHE_HIT_RATIO,
	CACHE_MISS_RATIO,
	CACHE_BYTE_MISS_RATIO,
	CACHE_MISS_REDUCTION,
	CACHE_BYTE_MISS_REDUCTION,
	CACHE_METADATA,
	CACHE_TIME,
	CACHE_NR_METRICS,
};

enum cache_objective {
	FEWEST_MISSES,
	FEWEST_MISSED_BYTES,
	GREATEST_FORMULA,
};

/* Of some requests. */
struct cache_tally {
	double requests, bytes;
	double misses, missed_bytes;
};

/* What one run over a case counted: in all, and stretch by stretch. */
struct cache_counts {
	struct cache_tally total;
	struct cache_tally stretches[TASK_STRETCHES];
};

/* The requests from the start up to the first only warm the cache. */
struct cache_case {
	char *name;
	const struct trace *trace;
	struct trace *own_trace; /* or NULL, where it is borrowed */
	size_t start, first, end;
	s64 capacity;
	u32 one_key_in; /* 0 unless the trace is a sample */
	struct cache_counts fifo;
};

struct cache_task {
	struct task task;
	enum cache_objective objective;
	int mechanism; /* that a search is held to */
	bool counts_frames;
	struct trace **traces;
	size_t nr_traces;
	struct cache_case *cases[NR_PARTS];
};

extern const struct task_ops cache_task_ops, queues_task_ops;

static inline struct cache_task *cache_task_of(const struct task *task)
{
	return (struct cache_task *)task;
}

/* options.c */
extern const struct option_spec cache_options[], queues_options[];
/* Loads the traces, and adds the given cases. */
int cache_read_options(struct cache_task *cache, const struct options *options);
/* For a library: see struct feature_set. */
int cache_settle_options(const struct options *given, struct options *options);

/* cases.c */
void cache_add_case(struct cache_task *cache, enum part part,
		    struct cache_case added);
/* FIFO's counts, which every score is relative to, where they are lacking. */
int cache_count_fifo(struct cache_task *cache, enum part part);
/*
 * Cut @c to about @budget requests, and at most twice as many: by a sample that
 * leaves the cache @least_objects, and then by keeping only its end.
 */
void cache_shorten(struct cache_case *c, double budget, double least_objects,
		   u64 seed);
struct quantity_text cache_capacity_text(const struct cache_case *c);
int cache_split(struct task *task, u64 seed);
void cache_free_cases(struct cache_task *cache);

/* replay.c */
struct cache_run {
	struct cache_counts counts;
	struct eviction_usage usage;
	double seconds; /* of the processor's time */
};

/* @holdings may be NULL; else it gets a bit for each object held at the end. */
struct cache_run cache_run_contender(const struct task *task,
				     const struct contender *contender,
				     const struct cache_case *c, size_t repeat,
				     u64 *holdings);
/* A bit for each request from the start of @c on; to be freed. */
u64 *cache_find_misses(const struct task *task,
		       const struct contender *contender,
		       const struct cache_case *c);

/* chart.c */
int cache_chart(const struct task *task, const struct contender *contenders,
		size_t count, cJSON *charts);

/* describe.c */
void cache_describe(const struct task *task, struct buffer *text);

/* diagnose.c */
void cache_diagnose(const struct task *task, const struct native_policy *policy,
		    const char *rival, struct buffer *text);

/* advice.c */
void cache_advise(const struct policy *policy, const char *path);

/* inspect.c */
int cache_inspect(const struct task *task, const struct contender *contender,
		  size_t index, struct final_state *state);

/* stretch.c */
int cache_save_stretch(const struct task *task, size_t index, size_t first,
		       size_t end, const char *folder, char **path);

/* objective.c */
extern const struct metric cache_metrics[CACHE_NR_METRICS];
int cache_choose_objective(struct cache_task *cache, const char *text);
/* Whether the objective cares for missed bytes, and not for misses. */
bool cache_weighs_bytes(const struct cache_task *cache);
void cache_score(const struct cache_task *cache, const struct cache_case *c,
		 const struct cache_run *run, struct outcome *outcome);
void cache_combine(const struct task *task, enum part part,
		   const struct outcome *cases, struct outcome *total);
double cache_gain(const struct task *task, const struct outcome *ours,
		  const struct outcome *rival);

#endif
