/* SPDX-License-Identifier: MIT */
/* The candidates of the next generation, from all who make them. */
#ifndef WHET_SEARCH_BROOD_H
#define WHET_SEARCH_BROOD_H

#include "search/search.h"

/* Start from { 0 }. Models' proposals come first. */
struct brood {
	struct candidate **at;
	size_t count;
};

/* Add a model's proposal. One that is not new goes no further. */
void brood_add_proposal(struct search *search, struct brood *brood,
			struct candidate *proposal);
int brood_breed(struct search *search, struct brood *brood, size_t count);
void brood_free(struct brood *brood);

#endif
