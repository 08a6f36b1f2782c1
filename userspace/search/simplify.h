/* SPDX-License-Identifier: MIT */
/* Takes out of a policy what does not earn its place. */
#ifndef WHET_SEARCH_SIMPLIFY_H
#define WHET_SEARCH_SIMPLIFY_H

#include "search/search.h"

struct patience {
	s64 deadline_us; /* 0: none */
	s64 most;	 /* reductions to try */
	s64 tried;
};

/*
 * Replace @candidate with the shortest found that fails no more gates and is
 * all but as fit.
 */
int simplify(const struct search *search, struct candidate **candidate,
	     struct patience *patience);

#endif
