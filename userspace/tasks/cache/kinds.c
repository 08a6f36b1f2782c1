// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "tasks/cache/kinds.h"

static const struct scale {
	double limits[NR_BANDS - 1]; /* the most in each band */
	const char *names[NR_BANDS];
} ratios = { { 0.25, 1, 4 }, { "under 1/4", "1/4 to 1", "1 to 4", "over 4" } };

static const struct scale counts = { { 1, 3, 15 },
				     { "1", "2 or 3", "4 to 15", "over 15" } };

/* Times count from 1. */
struct sighting {
	u32 count;
	u32 time;
};

/* A Fenwick tree over time: each object's size, at its latest request. */
struct stack {
	s64 *sums;
	size_t length;
	s64 total;
};

static void stack_add(struct stack *stack, size_t time, s64 size)
{
	stack->total += size;
	for (; time <= stack->length; time += time & -time)
		stack->sums[time] += size;
}

static s64 stack_since(const struct stack *stack, size_t time)
{
	s64 sum = stack->total;

	for (time--; time; time &= time - 1)
		sum -= stack->sums[time];
	return sum;
}

static u8 band_of(const struct scale *scale, double value)
{
	u8 band = 0;

	while (band < NR_BANDS - 1 && value > scale->limits[band])
		band++;
	return band;
}

const char *band_name(enum aspect aspect, int band)
{
	return (aspect == ASPECT_COUNT ? &counts : &ratios)->names[band];
}

struct request_kind *request_kinds(const struct cache_case *c)
{
	const struct trace *trace = c->trace;
	struct stack stack = { .length = c->end - c->start };
	struct request_kind *kinds = xcalloc(stack.length, sizeof(*kinds));
	struct sighting *latest = xcalloc(trace->nr_objects, sizeof(*latest));
	double mean_size = c->fifo.total.bytes / c->fifo.total.requests;

	stack.sums = xcalloc(stack.length + 1, sizeof(*stack.sums));
	for (size_t i = 0; i < stack.length; i++) {
		struct sighting *seen = &latest[trace->objects[c->start + i]];
		s64 size = trace_size(trace, c->start + i);
		u8 *bands = kinds[i].bands;

		kinds[i].is_first = !seen->count;
		if (seen->count) {
			double distance = (double)stack_since(&stack,
							      seen->time);

			bands[ASPECT_SIZE] = band_of(&ratios,
						     (double)size / mean_size);
			bands[ASPECT_COUNT] = band_of(&counts, seen->count);
			bands[ASPECT_REUSE] = band_of(
				&ratios, distance / (double)c->capacity);
			stack_add(&stack, seen->time,
				  -trace_size(trace,
					      c->start + seen->time - 1));
		}
		*seen = (struct sighting){ seen->count + 1, i + 1 };
		stack_add(&stack, seen->time, size);
	}
	free(stack.sums);
	free(latest);
	return kinds;
}
