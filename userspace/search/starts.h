/* SPDX-License-Identifier: MIT */
/* The first generation: the task's seeds, and policies that the user has. */
#ifndef WHET_SEARCH_STARTS_H
#define WHET_SEARCH_STARTS_H

#include "search/search.h"

/* Start from this policy file, or else this seed, ahead of the other seeds. */
int starts_add(struct search *search, const char *spec);
/* Add the seeds, and the best of a run that has no checkpoint; number all. */
int starts_complete(struct search *search);
/*
 * Hold the settings that a search leaves alone to what the starts have: they
 * are budgets of time and memory, which no score would keep a model from
 * raising.
 */
void starts_bound_settings(const struct search *search, struct policy *policy);

#endif
