/* SPDX-License-Identifier: MIT */
/* All that a search needs to go on as if it had never stopped. */
#ifndef WHET_SEARCH_CHECKPOINT_H
#define WHET_SEARCH_CHECKPOINT_H

#include "search/search.h"

/* Count the generation, and store its end. Call it within a transaction. */
int checkpoint_end_generation(struct search *search);
/* Without one in @store, the population stays empty. */
int checkpoint_load(struct search *search, const struct store *store);
/* The search time that the run has used. */
int checkpoint_elapsed(const struct store *store, s64 *elapsed_us);

#endif
