/* SPDX-License-Identifier: MIT */
/*
 * Finds the moment at which a workload left the cache's contents behind. Since
 * then there has been a lull: many requests have missed, and hardly any hit
 * what was there before. Lulls are measured in misses.
 */
#ifndef WHET_TASKS_CACHE_SWITCHING_TURNOVER_H
#define WHET_TASKS_CACHE_SWITCHING_TURNOVER_H

#include "base/types.h"

struct turnover {
	size_t moment; /* in requests; 0 until the first hit */
	double misses, new_hits, old_hits;
	double usual; /* the longest lull that came to an end lately */
	double told;  /* how long the last one was when it was told */
	bool is_told;
};

/* The object was last asked for at the request @previous. */
void turnover_hit(struct turnover *turnover, size_t request, size_t previous);
void turnover_miss(struct turnover *turnover);
/* The moment of one that has just become clear, or 0. @objects fit. */
size_t turnover_take(struct turnover *turnover, size_t now, double objects);
/* The last one was none, after all. */
void turnover_refute(struct turnover *turnover);

#endif
