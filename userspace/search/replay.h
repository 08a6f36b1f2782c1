/* SPDX-License-Identifier: MIT */
/*
 * A run done again from its recording. Each generation gets the replies that it
 * got then, and is cut short where the clock cut it then.
 */
#ifndef WHET_SEARCH_REPLAY_H
#define WHET_SEARCH_REPLAY_H

#include "search/brood.h"

int replay_check(const struct store *replayed);
/* Copies the exchanges. */
int replay_open(struct search *search);
bool replay_is_over(const struct search *search);
/* How many candidates the next generation had. */
int replay_count(const struct search *search, size_t *count);
/* Its proposals, and how many more were bred. */
int replay_gather(struct search *search, struct brood *brood, size_t *bred);
/* Tell each candidate how far it got. */
int replay_guide(const struct search *search, struct brood *brood);
/* Warns, once, if they came out otherwise. */
int replay_compare(struct search *search, struct brood *brood);

#endif
