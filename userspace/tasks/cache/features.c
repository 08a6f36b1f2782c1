// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/error.h"
#include "tasks/cache/cache.h"
#include "tasks/cache/features.h"
#include "tasks/cache/trace/load.h"

#define PREFIX_REQUESTS 50000
/* A reuse within so many requests hits under any policy. */
#define BURST_REQUESTS 16
/* One is recent within this share of the objects: a small cache holds it. */
#define RECENT_ONE_IN 16
/* In standard deviations: what is put down to chance, and what cannot be. */
#define NOISE 2
#define CERTAINTY 5
#define SECTOR_BYTES 512

enum {
	DISTINCT,
	ONE_HIT,
	AIMLESS,
	FREQUENCY_BIAS,
	RECENCY_BIAS,
	BURSTS,
	RECENT,
	GAP_MEAN,
	GAP_SPREAD,
	LASTING,
	SEQUENTIAL,
	LOOPING,
	SIZE_MEAN,
	SIZE_SPREAD,
	SIZE_BIAS,
	NR_FEATURES,
};

static const struct feature features[NR_FEATURES] = {
	[DISTINCT] = { "distinct", 0.1 },
	[ONE_HIT] = { "one_hit", 0.1 },
	[AIMLESS] = { "no_locality", 0.1 },
	[FREQUENCY_BIAS] = { "frequency_bias", 0.08 },
	[RECENCY_BIAS] = { "recency_bias", 0.06 },
	[BURSTS] = { "bursts", 0.08 },
	[RECENT] = { "recent", 0.1 },
	[GAP_MEAN] = { "gap_mean", 0.08 },
	[GAP_SPREAD] = { "gap_spread", 0.04 },
	[LASTING] = { "lasting", 0.1 },
	[SEQUENTIAL] = { "sequential", 0.12 },
	[LOOPING] = { "looping", 0.1 },
	[SIZE_MEAN] = { "size_mean", 2 },
	[SIZE_SPREAD] = { "size_spread", 0.5 },
	[SIZE_BIAS] = { "size_bias", 0.5 },
};

static const size_t lengths[] = {
	100, 500, 2000, CACHE_GLIMPSE_REQUESTS, 10000, 20000, PREFIX_REQUESTS,
};

struct visit {
	u32 object, at; /* from the start of the stretch */
};

struct moments {
	double count, sum, squares;
};

struct census {
	const struct trace *trace;
	size_t first, length, nr_objects;
	double one_hit;	       /* objects */
	double pairs;	       /* of requests for the same object */
	double bursts, recent; /* reuses */
	double lasting; /* requests of the second half, known from the first */
	double looping; /* reuses that follow the same object as last time */
	struct moments gaps, first_sizes, reused_sizes; /* their logarithms */
};

static void tally(struct moments *moments, double value)
{
	moments->count++;
	moments->sum += value;
	moments->squares += value * value;
}

static double mean(const struct moments *moments)
{
	return moments->sum / MAX(moments->count, 1);
}

static double deviation(const struct moments *moments)
{
	return sqrt(fdim(moments->squares / MAX(moments->count, 1),
			 mean(moments) * mean(moments)));
}

static int by_object(const void *a, const void *b)
{
	const struct visit *x = a, *y = b;

	return (x->object > y->object) - (x->object < y->object) ?:
		       (x->at > y->at) - (x->at < y->at);
}

/* Sorting takes no table over all the objects of a long trace. */
static struct visit *sort_visits(struct census *c)
{
	struct visit *visits = xcalloc(c->length, sizeof(*visits));

	for (size_t i = 0; i < c->length; i++)
		visits[i] = (struct visit){ c->trace->objects[c->first + i],
					    i };
	qsort(visits, c->length, sizeof(*visits), by_object);
	for (size_t i = 0; i < c->length; i++)
		c->nr_objects += !i || visits[i].object != visits[i - 1].object;
	return visits;
}

static size_t recent_gap(const struct census *c)
{
	return howmany(c->nr_objects, RECENT_ONE_IN);
}

static double log_size(const struct census *c, size_t at)
{
	return log2((double)trace_size(c->trace, c->first + at));
}

static void count_object(struct census *c, const struct visit *visits,
			 size_t count)
{
	const u32 *objects = c->trace->objects + c->first;
	size_t half = c->length / 2;

	c->one_hit += count == 1;
	c->pairs += (double)count * ((double)count - 1) / 2;
	tally(&c->first_sizes, log_size(c, visits[0].at));
	for (size_t i = 1; i < count; i++) {
		size_t now = visits[i].at, then = visits[i - 1].at;

		c->bursts += now - then <= BURST_REQUESTS;
		c->recent += now - then <= recent_gap(c);
		c->lasting += visits[0].at < half && now >= half;
		c->looping += then && objects[now - 1] == objects[then - 1];
		tally(&c->gaps,
		      log((double)(now - then)) / log((double)c->length));
		tally(&c->reused_sizes, log_size(c, now));
	}
}

static void take_census(struct census *c)
{
	struct visit *visits = sort_visits(c);

	for (size_t from = 0, to = 0; from < c->length; from = to) {
		while (to < c->length &&
		       visits[to].object == visits[from].object)
			to++;
		count_object(c, visits + from, to - from);
	}
	free(visits);
}

static double count_sequential(const struct census *c)
{
	const struct trace *trace = c->trace;
	double count = 0;

	for (size_t i = c->first + 1; i < c->first + c->length; i++) {
		u64 step = trace->keys[trace->objects[i]] -
			   trace->keys[trace->objects[i - 1]];
		u64 size = trace_size(trace, i - 1);

		count += step && (step == 1 || step == size ||
				  step == size / SECTOR_BYTES);
	}
	return count;
}

/* Of each object, were all as likely and as many of them seen. By bisection. */
static double even_chance(const struct census *c)
{
	double low = 0, high = 1 / (double)c->nr_objects;

	for (int i = 0; i < 40; i++) {
		double chance = (low + high) / 2;
		double seen = -expm1(-chance * (double)c->length) / chance;

		*(seen > (double)c->nr_objects ? &low : &high) = chance;
	}
	return high;
}

/* The share of @seen that is more than @deviations above @expected. */
static double beyond(double seen, double expected, double deviations)
{
	return fdim(seen, expected + deviations * sqrt(expected + 1)) /
	       MAX(seen, 1);
}

/*
 * What frequency and recency foretell, beside requests that are drawn evenly.
 */
static void weigh_locality(const struct census *c, double *values)
{
	double n = (double)c->length, chance = even_chance(c);
	double pairs = chance * n * n / 2;
	double recent = -n * expm1(-chance * (double)recent_gap(c));

	values[FREQUENCY_BIAS] = beyond(c->pairs, pairs, NOISE);
	values[RECENCY_BIAS] = beyond(c->recent, recent, NOISE);
	/* A little is worth far more to a policy than none at all. */
	values[AIMLESS] = !beyond(c->pairs, pairs, CERTAINTY) &&
			  !beyond(c->recent, recent, CERTAINTY);
}

struct glimpse cache_glimpse(const struct trace *trace, size_t first,
			     size_t length)
{
	struct census c = { .trace = trace, .first = first, .length = length };
	struct glimpse glimpse = { .length = length };
	double *values = glimpse.values, n = (double)length;

	take_census(&c);
	weigh_locality(&c, values);
	values[DISTINCT] = (double)c.nr_objects / n;
	values[ONE_HIT] = c.one_hit / (double)c.nr_objects;
	values[BURSTS] = c.bursts / n;
	values[RECENT] = c.recent / n;
	values[GAP_MEAN] = c.gaps.count ? mean(&c.gaps) : 1;
	values[GAP_SPREAD] = deviation(&c.gaps);
	values[LASTING] = 2 * c.lasting / n;
	values[SEQUENTIAL] = count_sequential(&c) / n;
	values[LOOPING] = c.looping / n;
	values[SIZE_MEAN] = mean(&c.first_sizes);
	values[SIZE_SPREAD] = deviation(&c.first_sizes);
	if (c.reused_sizes.count)
		values[SIZE_BIAS] = mean(&c.reused_sizes) -
				    mean(&c.first_sizes);
	return glimpse;
}

static int portray(const char *spec, const struct options *options,
		   struct portrait *portrait)
{
	bool has_sizes = !option_text(options, "ignore-size") &&
			 !option_text(options, "frames");
	struct trace *trace;
	size_t end;
	int err = trace_load_prefix(spec, options, has_sizes ? KEEP_SIZES : 0,
				    PREFIX_REQUESTS, &trace);

	if (err)
		return err;
	end = MIN(trace->nr_requests, PREFIX_REQUESTS);
	for (size_t i = 0; i < ARRAY_SIZE(lengths) && lengths[i] <= end; i++) {
		size_t length = lengths[i];
		size_t count = length == CACHE_GLIMPSE_REQUESTS ? end / length :
								  1;

		for (size_t k = 0; k < count; k++)
			*ARRAY_PUSH(portrait->glimpses, portrait->count) =
				cache_glimpse(trace, k * length, length);
	}
	trace_free(trace);
	if (end >= lengths[0])
		return 0;
	return fail_input(
		"%s: %zu requests are too few to tell a workload by; give at least %zu",
		spec, end, lengths[0]);
}

const struct feature_set cache_features = {
	.features = features,
	.count = NR_FEATURES,
	.file_options = "format key-column size-column time-column header "
			"delimiter page-size address-base",
	.unseen_options = "capacity frames",
	.settle = cache_settle_options,
	.portray = portray,
};
