// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <whet/cache.h>

#include "base/alloc.h"
#include "base/error.h"
#include "tasks/cache/cache.h"
#include "tasks/cache/features.h"

static void cache_close(struct task *task)
{
	struct cache_task *cache = cache_task_of(task);

	cache_free_cases(cache);
	for (size_t i = 0; i < cache->nr_traces; i++)
		trace_free(cache->traces[i]);
	free(cache->traces);
	free(cache);
}

static int cache_open(const struct task_ops *ops, const struct options *options,
		      unsigned int jobs, struct task **task)
{
	struct cache_task *cache = xcalloc(1, sizeof(*cache));
	bool has_sizes = false, weighs_bytes;
	int err;

	cache->task.ops = ops;
	cache->task.jobs = jobs;
	err = cache_read_options(cache, options);
	if (!err)
		err = cache_count_fifo(cache, PART_GIVEN);
	if (err) {
		cache_close(&cache->task);
		return err;
	}
	for (size_t i = 0; i < cache->nr_traces; i++)
		has_sizes |= cache->traces[i]->sizes != NULL;
	weighs_bytes = has_sizes && cache->objective == FEWEST_MISSED_BYTES;
	cache->task.incumbent = weighs_bytes ? "density_bytes" : "density";
	cache->task.idle_metrics = !has_sizes << CACHE_BYTE_MISS_RATIO |
				   1 << (weighs_bytes ?
						 CACHE_MISS_REDUCTION :
						 CACHE_BYTE_MISS_REDUCTION);
	*task = &cache->task;
	return 0;
}

static const char *cache_case_name(const struct task *task, enum part part,
				   size_t index)
{
	return cache_task_of(task)->cases[part][index].name;
}

static const char *with_role(enum eviction_role role, size_t index)
{
	for (size_t i = 0; builtin_evictions[i]; i++)
		if (builtin_evictions[i]->role == role && !index--)
			return builtin_evictions[i]->name;
	return NULL;
}

static const char *cache_baseline(const struct task_ops *ops, enum venue venue,
				  size_t index)
{
	return with_role(ROLE_RIVAL, index);
}

static const char *cache_yardstick(size_t index)
{
	return with_role(ROLE_YARDSTICK, index);
}

static int cache_check_baseline(const struct task_ops *ops, enum venue venue,
				const char *name)
{
	struct buffer names = { 0 };

	if (eviction_find(name))
		return 0;
	for (size_t i = 0; builtin_evictions[i]; i++)
		buffer_list_item(&names, builtin_evictions[i]->name);
	log_error("%s is neither a policy file, a seed, nor one of: %s", name,
		  buffer_text(&names));
	buffer_free(&names);
	return ERR_INPUT;
}

static void cache_simulate(const struct task *task,
			   const struct contender *contender, enum part part,
			   size_t index, size_t repeat, struct outcome *outcome)
{
	const struct cache_task *cache = cache_task_of(task);
	const struct cache_case *c = &cache->cases[part][index];
	struct cache_run run = cache_run_contender(task, contender, c, repeat,
						   NULL);

	cache_score(cache, c, &run, outcome);
	/* What a search stores depends on its seed alone. */
	if (part != PART_GIVEN && part != PART_HELD_OUT)
		outcome->metrics[CACHE_METADATA] =
			outcome->metrics[CACHE_TIME] = 0;
}

/*
 * The heap is the cheap mechanism, so a search does not burden it with
 * learning.
 */
static const char *cache_confine(const struct task *task, struct policy *policy)
{
	s64 *mechanism = &policy->settings[template_setting(policy->template,
							    "mechanism")];

	if (cache_task_of(task)->mechanism != ANY_MECHANISM)
		*mechanism = cache_task_of(task)->mechanism;
	if (*mechanism == PRIORITY_QUEUE && policy_reads(policy, "hit_density"))
		return "it reads hit_density, which needs the mechanism SAMPLE_SORT or FULL_SORT";
	return NULL;
}

#define SHARED_OPS                                                            \
	.metrics = cache_metrics, .nr_metrics = CACHE_NR_METRICS,             \
	.has_stretches = true, .close = cache_close, .split = cache_split,    \
	.case_name = cache_case_name, .baseline = cache_baseline,             \
	.yardstick = cache_yardstick, .check_baseline = cache_check_baseline, \
	.simulate = cache_simulate, .inspect = cache_inspect,                 \
	.describe = cache_describe, .diagnose = cache_diagnose,               \
	.chart = cache_chart, .combine = cache_combine, .gain = cache_gain,   \
	.features = &cache_features, .save_stretch = cache_save_stretch,      \
	.trade_off = { "miss_ratio", "byte_miss_ratio" }

const struct task_ops cache_task_ops = {
	.name = "cache",
	.summary = "cache eviction and page replacement, by a score",
	.options = cache_options,
	.tuning_steps = 9,
	.open = cache_open,
	.confine = cache_confine,
	.advise = cache_advise,
	SHARED_OPS,
};

const struct task_ops queues_task_ops = {
	.name = "queues",
	.summary = "cache eviction, by a topology of queues",
	.options = queues_options,
	.tuning_steps = 12,
	.open = cache_open,
	SHARED_OPS,
};
