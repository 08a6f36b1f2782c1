/* SPDX-License-Identifier: MIT */
/* Candidates from the built-in generator. */
#ifndef WHET_SEARCH_BREED_H
#define WHET_SEARCH_BREED_H

#include "search/search.h"

/*
 * Candidate @id is a function of the seed, @id and the population. With @retune
 * it is a member unchanged, for the tuner to go on with.
 */
int breed(struct search *search, s64 id, bool retune, struct candidate **child);

#endif
