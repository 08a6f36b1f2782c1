// SPDX-License-Identifier: MIT
/* From counts of misses to metrics and a score. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"
#include "tasks/cache/cache.h"
#include "tasks/contest.h"

/* A formula may use the metrics that are no costs. */
#define NR_FORMULA_METRICS CACHE_METADATA

const struct metric cache_metrics[CACHE_NR_METRICS] = {
	[CACHE_CAPACITY] = { "capacity", NULL, 0, 1, false },
	[CACHE_REQUESTS] = { "requests", NULL, 0, 1, false },
	[CACHE_HITS] = { "hits", NULL, 0, 1, false },
	[CACHE_MISSES] = { "misses", "misses", 0, 1, false },
	[CACHE_HIT_RATIO] = { "hit_ratio", NULL, 2, 100, false },
	[CACHE_MISS_RATIO] = { "miss_ratio", "miss %", 2, 100, false },
	[CACHE_BYTE_MISS_RATIO] = { "byte_miss_ratio", "byte miss %", 2, 100,
				    false },
	[CACHE_MISS_REDUCTION] = { "miss_reduction", "% below fifo", 1, 100,
				   false },
	[CACHE_BYTE_MISS_REDUCTION] = { "byte_miss_reduction",
					"bytes % below fifo", 1, 100, false },
	[CACHE_METADATA] = { "metadata_bytes_per_object", "B/object", 0, 1,
			     true },
	[CACHE_TIME] = { "ns_per_request", "ns/request", 0, 1, true },
};

int cache_choose_objective(struct cache_task *cache, const char *text)
{
	/* Nobody who names a ratio of misses wants it maximized. */
	if (!text ||
	    name_is_listed(
		    "miss-ratio miss_ratio misses objects object-miss-ratio",
		    text)) {
		cache->objective = FEWEST_MISSES;
		text = "miss-ratio";
	} else if (name_is_listed("byte-miss-ratio byte_miss_ratio bytes",
				  text)) {
		cache->objective = FEWEST_MISSED_BYTES;
		text = "byte-miss-ratio";
	} else if (metrics_check_formula(cache_metrics, NR_FORMULA_METRICS,
					 text, "--objective",
					 "miss-ratio, byte-miss-ratio, or ")) {
		return ERR_INPUT;
	} else {
		cache->objective = GREATEST_FORMULA;
	}
	cache->task.objective = text;
	cache->task.origin = cache->objective != GREATEST_FORMULA;
	return 0;
}

bool cache_weighs_bytes(const struct cache_task *cache)
{
	return strstr(cache->task.objective, "byte");
}

static double share(double part, double whole)
{
	return part / MAX(whole, 1);
}

/*
 * @tally is one of @parts equal stretches, and is scored as if all were like
 * it. Returns the score.
 */
static double fill_metrics(const struct cache_task *cache,
			   const struct cache_case *c,
			   const struct cache_tally *tally, double parts,
			   double *metrics)
{
	const struct cache_tally *fifo = &c->fifo.total;

	metrics[CACHE_CAPACITY] = (double)c->capacity;
	metrics[CACHE_REQUESTS] = parts * tally->requests;
	metrics[CACHE_MISSES] = parts * tally->misses;
	metrics[CACHE_HITS] = metrics[CACHE_REQUESTS] - metrics[CACHE_MISSES];
	metrics[CACHE_HIT_RATIO] = share(metrics[CACHE_HITS],
					 metrics[CACHE_REQUESTS]);
	metrics[CACHE_MISS_RATIO] = share(tally->misses, tally->requests);
	metrics[CACHE_BYTE_MISS_RATIO] = share(tally->missed_bytes,
					       tally->bytes);
	metrics[CACHE_MISS_REDUCTION] =
		share(fifo->misses - parts * tally->misses, fifo->misses);
	metrics[CACHE_BYTE_MISS_REDUCTION] =
		share(fifo->missed_bytes - parts * tally->missed_bytes,
		      fifo->missed_bytes);
	if (cache->objective == FEWEST_MISSES)
		return metrics[CACHE_MISS_REDUCTION];
	if (cache->objective == FEWEST_MISSED_BYTES)
		return metrics[CACHE_BYTE_MISS_REDUCTION];
	return metrics_score(cache_metrics, NR_FORMULA_METRICS,
			     cache->task.objective, metrics, FLT_MAX);
}

void cache_score(const struct cache_task *cache, const struct cache_case *c,
		 const struct cache_run *run, struct outcome *outcome)
{
	double *metrics = outcome->metrics;

	for (size_t i = 0; i < TASK_STRETCHES; i++)
		outcome->stretches[i] = fill_metrics(cache, c,
						     &run->counts.stretches[i],
						     TASK_STRETCHES, metrics);
	outcome->score = fill_metrics(cache, c, &run->counts.total, 1, metrics);
	metrics[CACHE_METADATA] = run->usage.residents ?
					  (double)run->usage.metadata_bytes /
						  (double)run->usage.residents :
					  0;
	metrics[CACHE_TIME] = share(1e9 * run->seconds, (double)c->end);
}

/* Counts add up. For the rest each case weighs the same, however long it is. */
void cache_combine(const struct task *task, enum part part,
		   const struct outcome *cases, struct outcome *total)
{
	u32 counts = 1U << CACHE_REQUESTS | 1U << CACHE_HITS |
		     1U << CACHE_MISSES;

	*total = outcomes_average(cases, task->nr_cases[part], counts);
}

double cache_gain(const struct task *task, const struct outcome *ours,
		  const struct outcome *rival)
{
	double stake = fabs(rival->score - task->origin);

	/* Beside a rival with no miss at all, FIFO's are the measure. */
	return (ours->score - rival->score) / (stake > 0 ? stake : 1);
}
