/* SPDX-License-Identifier: MIT */
/* One island: a run in a folder of its own, with its share of a larger one. */
#ifndef WHET_SEARCH_ISLAND_H
#define WHET_SEARCH_ISLAND_H

#include "search/search.h"

/*
 * Make island @index of @count, or bring it up to date with the run's @options.
 */
int island_prepare(const struct search *whole, const struct options *options,
		   size_t index, size_t count, const char *folder);
/* Cut the models' budget in @options to share @index of @count. */
int share_budget(size_t index, size_t count, struct options *options);
/* On the island itself, at the end of its search. */
int island_finish(const struct search *search);
bool island_is_done(const char *folder);
bool island_lost_its_models(const char *folder);

#endif
