/* SPDX-License-Identifier: MIT */
/* The start that a search on noisy data falls back on. */
#ifndef WHET_SEARCH_INCUMBENT_H
#define WHET_SEARCH_INCUMBENT_H

#include "search/search.h"
#include "search/stages.h"

/*
 * Of the evaluated @starts, which are sorted with the best first. From here on,
 * every fitness is cautious against it, theirs too.
 */
int name_incumbent(struct search *search, struct batch *starts);

#endif
