/* SPDX-License-Identifier: MIT */
/* Standardized workloads: their clusters, and a flat map of them. */
#ifndef WHET_INSTANCE_CLUSTER_H
#define WHET_INSTANCE_CLUSTER_H

#include "tasks/portrait.h"

/* Points that are closer are one workload, given twice. */
#define SAME_DISTANCE 1e-3

struct point {
	double at[MAX_FEATURES];
	size_t cluster;
};

struct points {
	struct point *all;
	size_t count, dimensions;
};

/* The root mean square of the differences. */
double points_distance(const struct points *points, const struct point *a,
		       const struct point *b);
size_t points_distinct(const struct points *points);

/*
 * By k-means, into @count clusters, which are numbered in the order of their
 * first points. There must be as many distinct points.
 */
void cluster_into(struct points *points, size_t count, u64 seed);
/*
 * Likewise, into as many as give the best silhouette; returns how many. Points
 * are unlike if they are @radius apart.
 */
size_t cluster_best(struct points *points, double radius, u64 seed);
/* The point that is nearest to the others of @cluster. */
size_t cluster_medoid(const struct points *points, size_t cluster);

/*
 * Keep only the first two principal components. @shares gets the part of the
 * variance that each explains.
 */
void points_flatten(struct points *points, double shares[2]);

#endif
