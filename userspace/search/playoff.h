/* SPDX-License-Identifier: MIT */
/* The choice among finalists by real runs of a user's command. */
#ifndef WHET_SEARCH_PLAYOFF_H
#define WHET_SEARCH_PLAYOFF_H

#include "search/search.h"

struct entrant {
	struct candidate *candidate;
	double merit; /* in the simulator's validation */
	double score; /* that the choice went by */
};

/*
 * Measure *@chosen, the simulator's favourite, and the few others of most merit
 * on the real task, and choose again. Their scores become the measured ones,
 * and the others' NaN. An interruption leaves all as it was.
 */
int hold_playoff(const struct search *search, struct entrant *entrants,
		 size_t count, size_t *chosen);

#endif
