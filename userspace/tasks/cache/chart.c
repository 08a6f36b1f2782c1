// SPDX-License-Identifier: MIT
/* Miss-ratio curves of the contenders, on held-out requests. */
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/pool.h"
#include "tasks/cache/cache.h"
#include "tasks/chart.h"

#define MAX_TRACES 3
/* Of one point, shared among the traces. A case may keep twice as many. */
#define REQUEST_BUDGET 150000
/* A sample leaves the smallest cache an eighth of these. */
#define MIN_SAMPLED_OBJECTS 800

/* Of the given capacity. */
static const double multiples[] = { 0.125, 0.25, 0.5, 1, 2, 4 };

struct curves {
	const struct task *task;
	const struct contender *contenders;
	size_t nr_contenders;
	const struct cache_case *whole;
	struct cache_case c; /* what is simulated of it */
	double multiples[ARRAY_SIZE(multiples)];
	size_t nr_points;
};

static s64 scaled(s64 capacity, double multiple)
{
	return (s64)((double)capacity * multiple);
}

static void choose_capacities(struct curves *curves)
{
	const struct cache_case *c = &curves->c;

	for (size_t i = 0; i < ARRAY_SIZE(multiples); i++) {
		s64 capacity = scaled(c->capacity, multiples[i]);

		if (capacity >= 1)
			curves->multiples[curves->nr_points++] = multiples[i];
		/* Once all objects fit, the curve is flat. */
		if (multiples[i] >= 1 && capacity >= c->trace->footprint)
			break;
	}
}

static int find_point(void *context, size_t job, void *tally)
{
	const struct curves *curves = context;
	struct cache_case c = curves->c;

	c.capacity = scaled(c.capacity,
			    curves->multiples[job % curves->nr_points]);
	*(struct cache_tally *)tally =
		cache_run_contender(
			curves->task,
			&curves->contenders[job / curves->nr_points], &c, 0,
			NULL)
			.counts.total;
	return 0;
}

static char *write_note(const struct curves *curves)
{
	const struct cache_case *c = &curves->c, *whole = curves->whole;
	struct buffer note = { 0 };

	buffer_printf(
		&note,
		"Simulated on %s, which was held out. The given capacity is %s.",
		basename(whole->name), cache_capacity_text(whole).text);
	if (c->one_key_in)
		buffer_printf(
			&note,
			" One key in %u is sampled, in caches that are smaller by as much.",
			c->one_key_in);
	if (c->start)
		buffer_printf(
			&note,
			" Only the last %zu requests are replayed, from an empty cache.",
			c->end - c->start);
	if (c->one_key_in || c->start)
		buffer_puts(&note,
			    " So the figures differ from the verdict's.");
	return buffer_take(&note);
}

static void draw(const struct curves *curves, const struct cache_tally *tally,
		 cJSON *charts)
{
	const struct cache_case *whole = curves->whole;
	bool by_bytes = cache_weighs_bytes(cache_task_of(curves->task));
	struct chart_axis x = { whole->trace->sizes ? "capacity, bytes" :
						      "capacity, objects",
				true };
	struct chart_axis y = { by_bytes ? "byte miss ratio, %" :
					   "miss ratio, %",
				false };
	char *title = xasprintf("Miss-ratio curves: %s",
				basename(whole->trace->name));
	char *note = write_note(curves);
	cJSON *chart = chart_add(charts, title, note, x, y);

	for (size_t who = 0; who < curves->nr_contenders; who++) {
		cJSON *line = chart_add_line(chart,
					     curves->contenders[who].name);

		for (size_t i = 0; i < curves->nr_points; i++, tally++)
			chart_add_point(line,
					(double)scaled(whole->capacity,
						       curves->multiples[i]),
					by_bytes ? 100 * tally->missed_bytes /
							   tally->bytes :
						   100 * tally->misses /
							   tally->requests);
	}
	free(note);
	free(title);
}

static int chart_case(struct curves *curves, double budget, cJSON *charts)
{
	struct pool pool = {
		.run = find_point,
		.context = curves,
		.result_size = sizeof(struct cache_tally),
		.workers = curves->task->jobs,
		.sandboxed = true,
		.is_vital = true,
	};
	struct cache_tally *tallies;
	int err;

	curves->c = *curves->whole;
	cache_shorten(&curves->c, budget, MIN_SAMPLED_OBJECTS, 0);
	choose_capacities(curves);
	pool.nr_jobs = curves->nr_contenders * curves->nr_points;
	tallies = xcalloc(pool.nr_jobs, sizeof(*tallies));
	err = pool_run(&pool, tallies, NULL);
	if (!err)
		draw(curves, tallies, charts);
	free(tallies);
	trace_free(curves->c.own_trace);
	return err;
}

int cache_chart(const struct task *task, const struct contender *contenders,
		size_t count, cJSON *charts)
{
	const struct cache_task *cache = cache_task_of(task);
	size_t per_trace = task->nr_cases[PART_GIVEN] / cache->nr_traces;
	size_t traces = MIN(task->nr_cases[PART_HELD_OUT] / per_trace,
			    MAX_TRACES);
	int err = 0;

	for (size_t i = 0; !err && i < traces; i++) {
		/* Of several capacities, the middle one. */
		struct curves curves = {
			.task = task,
			.contenders = contenders,
			.nr_contenders = count,
			.whole = &cache->cases[PART_HELD_OUT]
					      [i * per_trace + per_trace / 2],
		};

		err = chart_case(&curves, REQUEST_BUDGET / (double)traces,
				 charts);
	}
	return err;
}
