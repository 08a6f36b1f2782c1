/* SPDX-License-Identifier: MIT */
/*
 * The misses that one cache has beyond another's, by kind of request. Each case
 * counts in shares of FIFO's misses, as it does in the score.
 */
#ifndef WHET_TASKS_CACHE_EXCESS_H
#define WHET_TASKS_CACHE_EXCESS_H

#include "tasks/cache/kinds.h"

/* A band of each aspect. */
#define NR_CELLS (NR_BANDS * NR_BANDS * NR_BANDS)

/* Where the excess is greatest. */
struct sore_spot {
	const struct cache_case *c;
	double excess, theirs; /* over all of that case */
	size_t stretch;
	double stretch_excess;
};

/* Start from { 0 }, and .weighs_bytes. */
struct excess {
	bool weighs_bytes;
	double ours, theirs;
	double cells[NR_CELLS];
	bool occurs[NR_ASPECTS][NR_BANDS];
	struct sore_spot worst;
};

/* @kinds and the bitmaps of misses count from the start of @c. */
void excess_add(struct excess *excess, const struct cache_case *c,
		const struct request_kind *kinds, const u64 *ours,
		const u64 *theirs);
double excess_in_band(const struct excess *excess, enum aspect aspect,
		      int band);
/* The cell with the most for a @sign of 1, and with the least for -1. */
int excess_extreme_cell(const struct excess *excess, int sign);
int cell_band(int cell, enum aspect aspect);

#endif
