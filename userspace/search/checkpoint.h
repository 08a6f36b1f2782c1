/* SPDX-License-Identifier: MIT */
/* All that a search needs to go on as if it had never stopped. */
#ifndef WHET_SEARCH_CHECKPOINT_H
#define WHET_SEARCH_CHECKPOINT_H

#include "search/search.h"

/* Call these two within a transaction. The first counts the generation too. */
int checkpoint_end_generation(struct search *search);
int checkpoint_save(const struct search *search);
/* Without one in @store, the population stays empty. */
int checkpoint_load(struct search *search, const struct store *store);
/* The search time that the run has used. */
int checkpoint_elapsed(const struct store *store, s64 *elapsed_us);

#endif
