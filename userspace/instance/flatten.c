// SPDX-License-Identifier: MIT
/* Principal components, by power iteration. */
#include <stdlib.h>

#include "base/alloc.h"
#include "base/random.h"
#include "instance/cluster.h"

#define ITERATIONS 200
/* Less variance than this is what rounding left. */
#define NOTHING 1e-12

static double dot(const struct point *a, const struct point *b)
{
	double sum = 0;

	for (size_t d = 0; d < MAX_FEATURES; d++)
		sum += a->at[d] * b->at[d];
	return sum;
}

static void add_times(struct point *sum, double factor, const struct point *p)
{
	for (size_t d = 0; d < MAX_FEATURES; d++)
		sum->at[d] += factor * p->at[d];
}

/* Returns the sum of the squares that remain. */
static double centre(struct points *points)
{
	struct point mean = { 0 };
	double squares = 0;

	for (size_t i = 0; i < points->count; i++)
		add_times(&mean, 1 / (double)points->count, &points->all[i]);
	for (size_t i = 0; i < points->count; i++) {
		add_times(&points->all[i], -1, &mean);
		squares += dot(&points->all[i], &points->all[i]);
	}
	return squares;
}

static struct point widest_direction(const struct points *points)
{
	struct point axis = { 0 };
	struct rng rng = { 1 };

	for (size_t d = 0; d < points->dimensions; d++)
		axis.at[d] = rng_normal(&rng);
	for (int round = 0; round < ITERATIONS; round++) {
		struct point next = { 0 };
		double length;

		for (size_t i = 0; i < points->count; i++)
			add_times(&next, dot(&points->all[i], &axis),
				  &points->all[i]);
		length = sqrt(dot(&next, &next));
		axis = (struct point){ 0 };
		if (length > NOTHING)
			add_times(&axis, 1 / length, &next);
	}
	return axis;
}

void points_flatten(struct points *points, double shares[2])
{
	struct point *flat = xcalloc(points->count, sizeof(*flat));
	double squares = fmax(centre(points), NOTHING);

	for (size_t side = 0; side < 2; side++) {
		struct point axis = widest_direction(points);

		shares[side] = 0;
		for (size_t i = 0; i < points->count; i++) {
			double along = dot(&points->all[i], &axis);

			add_times(&points->all[i], -along, &axis);
			shares[side] += along * along / squares;
			flat[i].at[side] = along /
					   sqrt((double)points->dimensions);
			flat[i].cluster = points->all[i].cluster;
		}
	}
	free(points->all);
	*points = (struct points){ flat, points->count, 2 };
}
