// SPDX-License-Identifier: MIT
/*
 * The parts of a search. One trace is cut in time order, and each part starts
 * with the cache as the earlier requests left it. Of several traces, the last
 * are held out whole.
 */
#include <stdlib.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/pool.h"
#include "tasks/cache/cache.h"

/* Fractions of the requests after the warm-up. */
#define HELD_OUT_SHARE 0.2
/* Of the rest. Training leaves out the first, when nothing is learned yet. */
#define COLD_SHARE 0.15
#define VALIDATION_SHARE 0.3
/* Of a part that was cut short, and starts cold. */
#define WARMING_SHARE 0.25
#define HELD_OUT_ONE_TRACE_IN 4
#define MIN_REQUESTS 100

/* A smaller cache would behave unlike the real one. */
#define MIN_SAMPLED_OBJECTS 400
#define MIN_SCREEN_OBJECTS 100

/*
 * A cache that training fills only a few times shows little of how a policy
 * ages, so a smaller one is tried beside it.
 */
#define MIN_FILLS 12
#define SMALLER_BY 4
#define MIN_SMALLER_OBJECTS 16

/* The requests that a part may simulate, over all of its cases. */
static const double budgets[NR_PARTS] = {
	[PART_SCREEN] = 20000,
	[PART_TRAIN] = 200000,
	[PART_VALIDATION] = 600000,
};

void cache_add_case(struct cache_task *cache, enum part part,
		    struct cache_case added)
{
	*ARRAY_PUSH(cache->cases[part], cache->task.nr_cases[part]) = added;
}

struct fifo_job {
	const struct task *task;
	const struct cache_case *cases;
};

static int count_fifo(void *context, size_t index, void *result)
{
	const struct fifo_job *job = context;
	const struct cache_case *c = &job->cases[index];
	struct contender fifo = { .name = "fifo" };
	struct cache_counts *counts = result;

	if (c->fifo.total.requests > 0)
		*counts = c->fifo;
	else
		*counts = cache_run_contender(job->task, &fifo, c, 0, NULL)
				  .counts;
	return 0;
}

int cache_count_fifo(struct cache_task *cache, enum part part)
{
	struct fifo_job job = { &cache->task, cache->cases[part] };
	struct pool pool = {
		.nr_jobs = cache->task.nr_cases[part],
		.run = count_fifo,
		.context = &job,
		.result_size = sizeof(struct cache_counts),
		.workers = cache->task.jobs,
	};
	struct cache_counts *counts = xcalloc(pool.nr_jobs, sizeof(*counts));
	int err = pool_run(&pool, counts, NULL);

	for (size_t i = 0; i < pool.nr_jobs; i++)
		cache->cases[part][i].fifo = counts[i];
	free(counts);
	return err;
}

static struct cache_case stretch_of(const struct cache_case *whole, double from,
				    double to)
{
	double length = (double)(whole->end - whole->first);
	struct cache_case part = {
		.trace = whole->trace,
		.first = whole->first + (size_t)(from * length),
		.end = whole->first + (size_t)(to * length),
		.capacity = whole->capacity,
	};

	part.name = xasprintf("%s, requests %zu to %zu", whole->name,
			      part.first + 1, part.end);
	return part;
}

/* A sample of the keys, in a cache that is smaller by as much. */
static void sample_keys(struct cache_case *c, u32 one_in, u64 seed)
{
	size_t first = c->first;
	struct trace *sample = trace_sample(c->trace, c->end, one_in, seed,
					    &first);

	if (sample->nr_requests < first + MIN_REQUESTS) {
		trace_free(sample);
		return;
	}
	c->trace = c->own_trace = sample;
	c->first = first;
	c->end = sample->nr_requests;
	c->capacity /= one_in;
	c->one_key_in = one_in;
}

static double objects_fitting(const struct cache_case *c)
{
	return (double)c->capacity * (double)c->trace->nr_objects /
	       (double)c->trace->footprint;
}

void cache_shorten(struct cache_case *c, double budget, double least_objects,
		   u64 seed)
{
	double one_in = MIN((double)c->end / budget,
			    objects_fitting(c) / least_objects);
	size_t longest = (size_t)(2 * budget);

	if (one_in >= 2)
		sample_keys(c, (u32)one_in, seed);
	if (c->end <= longest)
		return;
	c->start = c->end - longest;
	c->first = MAX(c->first,
		       c->start + (size_t)(WARMING_SHARE * (double)longest));
}

static void shorten_part(struct cache_task *cache, enum part part, u64 seed)
{
	size_t count = cache->task.nr_cases[part];

	for (size_t i = 0; i < count; i++)
		cache_shorten(&cache->cases[part][i],
			      MAX(budgets[part] / (double)count,
				  budgets[part] / 4),
			      part == PART_SCREEN ? MIN_SCREEN_OBJECTS :
						    MIN_SAMPLED_OBJECTS,
			      seed + part);
}

/* Screen, train and validate on the first @share of @whole. */
static void learn_from(struct cache_task *cache, const struct cache_case *whole,
		       double share)
{
	double cold = whole->first ? 0 : share * COLD_SHARE,
	       trained = share * (1 - VALIDATION_SHARE);

	cache_add_case(cache, PART_SCREEN, stretch_of(whole, cold, trained));
	cache_add_case(cache, PART_TRAIN, stretch_of(whole, cold, trained));
	cache_add_case(cache, PART_VALIDATION,
		       stretch_of(whole, trained, share));
}

static void add_smaller(struct cache_task *cache, enum part part, size_t index)
{
	struct cache_case smaller = cache->cases[part][index];

	smaller.name = xasprintf("%s, in a smaller cache", smaller.name);
	smaller.own_trace = NULL;
	smaller.fifo = (struct cache_counts){ 0 };
	smaller.capacity = MAX(smaller.capacity / SMALLER_BY, 1);
	cache_add_case(cache, part, smaller);
}

static int add_smaller_caches(struct cache_task *cache)
{
	size_t count = cache->task.nr_cases[PART_TRAIN];
	int err = cache_count_fifo(cache, PART_TRAIN);

	for (size_t i = 0; !err && i < count; i++) {
		const struct cache_case *c = &cache->cases[PART_TRAIN][i];

		if (c->fifo.total.missed_bytes >=
			    MIN_FILLS * (double)c->capacity ||
		    objects_fitting(c) < SMALLER_BY * MIN_SMALLER_OBJECTS)
			continue;
		add_smaller(cache, PART_TRAIN, i);
		add_smaller(cache, PART_VALIDATION, i);
	}
	return err;
}

static int check_distinct(const struct cache_task *cache)
{
	for (size_t i = 0; i < cache->nr_traces; i++) {
		for (size_t j = 0; j < i; j++) {
			const struct trace *a = cache->traces[j],
					   *b = cache->traces[i];

			if (trace_equals(a, b))
				return fail_input(
					"--trace: %s repeats %s, so nothing unseen could be held out; drop one",
					b->name, a->name);
		}
	}
	return 0;
}

int cache_split(struct task *task, u64 seed)
{
	struct cache_task *cache = cache_task_of(task);
	size_t count = task->nr_cases[PART_GIVEN], traces = cache->nr_traces;
	size_t held_out = count / traces *
			  MAX(traces / HELD_OUT_ONE_TRACE_IN, 1);
	int err = check_distinct(cache);

	for (size_t i = 0; !err && i < count; i++) {
		const struct cache_case *whole = &cache->cases[PART_GIVEN][i];

		if (whole->end - whole->first < MIN_REQUESTS)
			return fail_input(
				"%s: %zu requests are too few to search on; give at least %d",
				whole->trace->name, whole->end - whole->first,
				MIN_REQUESTS);
		if (traces == 1) {
			learn_from(cache, whole, 1 - HELD_OUT_SHARE);
			cache_add_case(cache, PART_HELD_OUT,
				       stretch_of(whole, 1 - HELD_OUT_SHARE,
						  1));
		} else if (i < count - held_out) {
			learn_from(cache, whole, 1);
		} else {
			cache_add_case(cache, PART_HELD_OUT,
				       stretch_of(whole, 0, 1));
		}
	}
	if (err)
		return err;
	for (enum part part = PART_SCREEN; part < PART_HELD_OUT; part++)
		shorten_part(cache, part, seed * NR_PARTS);
	err = add_smaller_caches(cache);
	for (enum part part = PART_SCREEN; !err && part < NR_PARTS; part++)
		err = cache_count_fifo(cache, part);
	return err;
}

struct quantity_text cache_capacity_text(const struct cache_case *c)
{
	return quantity_format(c->trace->sizes ? QUANTITY_SIZE : QUANTITY_COUNT,
			       (double)c->capacity);
}

void cache_free_cases(struct cache_task *cache)
{
	for (enum part part = 0; part < NR_PARTS; part++) {
		for (size_t i = 0; i < cache->task.nr_cases[part]; i++) {
			free(cache->cases[part][i].name);
			trace_free(cache->cases[part][i].own_trace);
		}
		free(cache->cases[part]);
	}
}
