// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/random.h"
#include "instance/cluster.h"

#define RESTARTS 16
#define MAX_ROUNDS 100
/* Each cluster costs a search. */
#define MAX_CHOSEN_CLUSTERS 16

static double squared(const struct points *points, const struct point *a,
		      const struct point *b)
{
	double sum = 0;

	for (size_t d = 0; d < points->dimensions; d++)
		sum += (a->at[d] - b->at[d]) * (a->at[d] - b->at[d]);
	return sum / (double)points->dimensions;
}

double points_distance(const struct points *points, const struct point *a,
		       const struct point *b)
{
	return sqrt(squared(points, a, b));
}

/* The first of the @count @others that is nearest to @point. */
static size_t nearest(const struct points *points, const struct point *point,
		      const struct point *others, size_t count, double *square)
{
	size_t best = 0;

	*square = INFINITY;
	for (size_t i = 0; i < count; i++) {
		double apart = squared(points, point, &others[i]);

		if (apart < *square) {
			*square = apart;
			best = i;
		}
	}
	return best;
}

/* How many points are further than @distance from all earlier ones. */
static size_t count_apart(const struct points *points, double distance)
{
	size_t count = 0;
	double square;

	for (size_t i = 0; i < points->count; i++) {
		nearest(points, &points->all[i], points->all, i, &square);
		count += square > distance * distance;
	}
	return count;
}

size_t points_distinct(const struct points *points)
{
	return count_apart(points, SAME_DISTANCE);
}

/* k-means++: a point's chance grows with its distance from those chosen. */
static void choose_centres(const struct points *points, struct point *centres,
			   size_t count, struct rng *rng)
{
	centres[0] = points->all[rng_below(rng, points->count)];
	for (size_t c = 1; c < count; c++) {
		double total = 0, square;

		for (size_t i = 0; i < points->count; i++) {
			nearest(points, &points->all[i], centres, c, &square);
			total += square;
			if (square > 0 && rng_unit(rng) * total < square)
				centres[c] = points->all[i];
		}
	}
}

/* Returns the sum of the squared distances. */
static double assign(struct points *points, const struct point *centres,
		     size_t count)
{
	double inertia = 0, square;

	for (size_t i = 0; i < points->count; i++) {
		points->all[i].cluster = nearest(points, &points->all[i],
						 centres, count, &square);
		inertia += square;
	}
	return inertia;
}

/* False if the cluster is empty. */
static bool recentre(const struct points *points, size_t cluster,
		     struct point *centre)
{
	double size = 0;

	for (size_t i = 0; i < points->count; i++) {
		if (points->all[i].cluster != cluster)
			continue;
		size++;
		for (size_t d = 0; d < points->dimensions; d++)
			centre->at[d] +=
				(points->all[i].at[d] - centre->at[d]) / size;
	}
	return size > 0;
}

/* Lloyd's rounds. They stop short of one that would empty a cluster. */
static double settle(struct points *points, struct point *centres, size_t count)
{
	double inertia = assign(points, centres, count), former = INFINITY;
	struct point *moved = xmemdup(centres, count * sizeof(*centres));

	for (int round = 0; round < MAX_ROUNDS && inertia < former; round++) {
		bool is_whole = true;

		for (size_t c = 0; c < count; c++)
			is_whole &= recentre(points, c, &moved[c]);
		if (!is_whole)
			break;
		former = inertia;
		inertia = assign(points, moved, count);
		for (size_t c = 0; c < count; c++)
			is_whole &= recentre(points, c, &(struct point){ 0 });
		if (is_whole)
			memcpy(centres, moved, count * sizeof(*centres));
	}
	free(moved);
	return assign(points, centres, count);
}

static void renumber(struct points *points, size_t count)
{
	size_t *numbers = xcalloc(count, sizeof(*numbers)), seen = 0;

	for (size_t i = 0; i < points->count; i++) {
		size_t *number = &numbers[points->all[i].cluster];

		if (!*number)
			*number = ++seen;
		points->all[i].cluster = *number - 1;
	}
	free(numbers);
}

void cluster_into(struct points *points, size_t count, u64 seed)
{
	struct point *centres = xcalloc(count, sizeof(*centres));
	struct point *best = xcalloc(count, sizeof(*best));
	double least = INFINITY;

	for (int restart = 0; restart < RESTARTS; restart++) {
		struct rng rng = rng_for(seed, restart);
		double inertia;

		choose_centres(points, centres, count, &rng);
		inertia = settle(points, centres, count);
		if (inertia < least) {
			least = inertia;
			memcpy(best, centres, count * sizeof(*best));
		}
	}
	assign(points, best, count);
	renumber(points, count);
	free(best);
	free(centres);
}

/* From -1 to 1: how much nearer it is to its own cluster than to the next. */
static double silhouette_of(const struct points *points,
			    const struct point *point, size_t count)
{
	double sums[MAX_CHOSEN_CLUSTERS] = { 0 };
	double sizes[MAX_CHOSEN_CLUSTERS] = { 0 }, own, next = INFINITY;

	for (size_t i = 0; i < points->count; i++) {
		const struct point *other = &points->all[i];

		sums[other->cluster] += points_distance(points, point, other);
		sizes[other->cluster]++;
	}
	if (sizes[point->cluster] < 2)
		return 0;
	own = sums[point->cluster] / (sizes[point->cluster] - 1);
	for (size_t c = 0; c < count; c++)
		if (c != point->cluster)
			next = fmin(next, sums[c] / sizes[c]);
	return (next - own) / fmax(next, own);
}

/* Whether all the points of each cluster are within @radius of one another. */
static bool is_tight(const struct points *points, double radius)
{
	const struct point *all = points->all;

	for (size_t i = 0; i < points->count; i++)
		for (size_t j = 0; j < i; j++)
			if (all[i].cluster == all[j].cluster &&
			    points_distance(points, &all[i], &all[j]) > radius)
				return false;
	return true;
}

/* Beside a far outlier, any crowd has the silhouette of a good cluster. */
static bool only_sheds_outliers(const struct points *points, double radius)
{
	size_t sizes[MAX_CHOSEN_CLUSTERS] = { 0 }, crowds = 0;

	for (size_t i = 0; i < points->count; i++)
		crowds += ++sizes[points->all[i].cluster] == 2;
	return crowds == 1 && !is_tight(points, radius);
}

static size_t choose_count(struct points *points, double radius, u64 seed)
{
	size_t most = MIN(points_distinct(points), MAX_CHOSEN_CLUSTERS);
	size_t best = most;
	double record = -INFINITY;

	/*
	 * A silhouette can speak neither for one cluster nor for lone points.
	 */
	cluster_into(points, 1, seed);
	if (is_tight(points, radius))
		return 1;
	if (points->count == most && count_apart(points, radius) == most)
		return most;
	for (size_t count = 2; count <= most; count++) {
		double sum = 0;

		cluster_into(points, count, seed);
		if (only_sheds_outliers(points, radius))
			continue;
		for (size_t i = 0; i < points->count; i++)
			sum += silhouette_of(points, &points->all[i], count);
		if (sum > record) {
			record = sum;
			best = count;
		}
	}
	return best;
}

size_t cluster_best(struct points *points, double radius, u64 seed)
{
	size_t count = choose_count(points, radius, seed);

	cluster_into(points, count, seed);
	return count;
}

size_t cluster_medoid(const struct points *points, size_t cluster)
{
	double least = INFINITY;
	size_t best = 0;

	for (size_t i = 0; i < points->count; i++) {
		double sum = 0;

		if (points->all[i].cluster != cluster)
			continue;
		for (size_t j = 0; j < points->count; j++)
			if (points->all[j].cluster == cluster)
				sum += points_distance(points, &points->all[i],
						       &points->all[j]);
		if (sum < least) {
			least = sum;
			best = i;
		}
	}
	return best;
}
