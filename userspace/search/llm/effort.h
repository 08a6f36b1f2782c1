/* SPDX-License-Identifier: MIT */
/*
 * How hard to work each generator: by what it has lately brought for its cost.
 */
#ifndef WHET_SEARCH_LLM_EFFORT_H
#define WHET_SEARCH_LLM_EFFORT_H

#include "base/types.h"

/* Enough for one that has fallen behind to show that it pays again. */
#define LEAST_EFFORT 0.125

/* Start from { 0 }. */
struct yield {
	double spent; /* in generations' worth of work */
	double earned;
};

/* What is new pushes out what is old. */
void yield_note(struct yield *yield, double spent, double earned);
double yield_rate(const struct yield *yield);
/* From LEAST_EFFORT to 1, given the best rate of all generators. */
double effort_for(const struct yield *yield, double best_rate);

#endif
