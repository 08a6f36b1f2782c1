/* SPDX-License-Identifier: MIT */
/* Islands become one run, whose ids they get in turn. */
#ifndef WHET_SEARCH_MERGE_H
#define WHET_SEARCH_MERGE_H

#include "search/search.h"

/* Replaces whatever @search and its store held, so it can be done again. */
int merge_islands(struct search *search, char *const *folders, size_t count);

#endif
