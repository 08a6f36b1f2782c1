// SPDX-License-Identifier: MIT
/* The objective and the training requests, in words. */
#include <stdlib.h>
#include <whet/cache.h>

#include "base/alloc.h"
#include "tasks/cache/kinds.h"
#include "tasks/cache/trace/profile.h"
#include "tasks/label.h"

#define MAX_CASES 3
#define TOP_PERCENT 10

static void tell_objective(const struct cache_task *cache, struct buffer *text)
{
	static const char *const mechanisms[] = {
		[PRIORITY_QUEUE] = "PRIORITY_QUEUE, without hit_density",
		[SAMPLE_SORT] = "SAMPLE_SORT",
		[FULL_SORT] = "FULL_SORT",
	};

	buffer_printf(
		text, "The score, to be maximized, is %.300s.",
		cache->objective == FEWEST_MISSES ?
			"the share of FIFO's misses that a policy saves; a miss counts the same whatever its size" :
		cache->objective == FEWEST_MISSED_BYTES ?
			"the share of FIFO's missed bytes that a policy saves; a miss counts by its size" :
			cache->task.objective);
	if (cache->mechanism != ANY_MECHANISM)
		buffer_printf(text, " The mechanism is held to %s.",
			      mechanisms[cache->mechanism]);
	buffer_puts(text, "\n");
}

static int greatest_first(const void *a, const void *b)
{
	s64 x = *(const s64 *)a, y = *(const s64 *)b;

	return (x < y) - (x > y);
}

/* Of the requests, those for the most popular objects. */
static double top_share(const struct trace *trace)
{
	s64 *counts = xcalloc(trace->nr_objects, sizeof(*counts)), top = 0;

	for (size_t i = 0; i < trace->nr_requests; i++)
		counts[trace->objects[i]]++;
	qsort(counts, trace->nr_objects, sizeof(*counts), greatest_first);
	for (size_t i = 0; i < howmany(trace->nr_objects * TOP_PERCENT, 100);
	     i++)
		top += counts[i];
	free(counts);
	return (double)top / (double)trace->nr_requests;
}

static void tell_sizes(const struct trace *trace,
		       const struct trace_profile *profile, struct buffer *text)
{
	size_t count = trace->nr_requests;
	s64 *sizes, median;

	if (profile->min_size == profile->max_size) {
		buffer_puts(text, "All have the same size.\n");
		return;
	}
	sizes = xmemdup(trace->sizes, count * sizeof(*sizes));
	qsort(sizes, count, sizeof(*sizes), greatest_first);
	median = sizes[count / 2];
	buffer_printf(
		text,
		"Sizes run from %s to %s; the median request is %s, the mean %s.\n",
		quantity_format(QUANTITY_SIZE, (double)profile->min_size).text,
		quantity_format(QUANTITY_SIZE, (double)profile->max_size).text,
		quantity_format(QUANTITY_SIZE, (double)median).text,
		quantity_format(QUANTITY_SIZE, profile->mean_size).text);
	free(sizes);
}

static void tell_requests(const struct cache_case *c, struct buffer *text)
{
	struct trace *trace = trace_slice(c->trace, c->start, c->end);
	struct trace_profile profile = trace_profile(trace);
	double share = (double)c->capacity / (double)trace->footprint;

	buffer_printf(text, "- %s", label_of(trace->name).text);
	/* A sample of the keys has lost the runs and strides among them. */
	if (c->one_key_in)
		buffer_printf(text, ", one key in %u", c->one_key_in);
	else
		buffer_printf(text, ", pattern %s", profile.pattern);
	buffer_printf(
		text,
		": %zu requests for %zu objects, of which about %.0f fit (%.3g%%). FIFO misses %.1f%%.\n",
		trace->nr_requests, trace->nr_objects,
		MIN(share, 1) * (double)trace->nr_objects, 100 * MIN(share, 1),
		100 * c->fifo.total.misses / c->fifo.total.requests);
	buffer_printf(
		text,
		"  %.0f%% of the objects are requested once, and the top %d%% get %.0f%% of the requests. ",
		100 * profile.one_hit_share, TOP_PERCENT,
		100 * top_share(trace));
	tell_sizes(trace, &profile, text);
	trace_free(trace);
}

static void tell_reuse(const struct cache_case *c, struct buffer *text)
{
	struct request_kind *kinds = request_kinds(c);
	double each = 100 / (double)(c->end - c->first);
	double firsts = 0, bands[NR_BANDS] = { 0 };

	for (size_t i = c->first - c->start; i < c->end - c->start; i++) {
		if (kinds[i].is_first)
			firsts += each;
		else
			bands[kinds[i].bands[ASPECT_REUSE]] += each;
	}
	buffer_printf(text, "  Requests by reuse distance: first %.0f%%",
		      firsts);
	for (int band = 0; band < NR_BANDS; band++)
		buffer_printf(text, ", %s: %.0f%%",
			      band_name(ASPECT_REUSE, band), bands[band]);
	buffer_puts(text, ".\n");
	free(kinds);
}

void cache_describe(const struct task *task, struct buffer *text)
{
	const struct cache_task *cache = cache_task_of(task);
	/*
	 * The screen has the same cases, but for the smaller caches at the end.
	 */
	size_t count = task->nr_cases[PART_SCREEN],
	       shown = MIN(count, MAX_CASES);

	tell_objective(cache, text);
	buffer_puts(
		text,
		"A reuse distance is the size of all objects requested between two requests for one, in capacities: LRU hits up to 1.\n");
	buffer_puts(text, "Training replays these requests");
	if (shown < count)
		buffer_printf(text, " (%zu cases of %zu)", shown, count);
	if (task->nr_cases[PART_TRAIN] > count)
		buffer_puts(text, ", and also tries a smaller cache");
	buffer_puts(text, ":\n");
	for (size_t i = 0; i < shown; i++) {
		const struct cache_case *c =
			&cache->cases[PART_TRAIN][i * count / shown];

		tell_requests(c, text);
		tell_reuse(c, text);
	}
}
