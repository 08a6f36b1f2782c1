// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "search/breed.h"
#include "search/brood.h"

void brood_add_proposal(struct search *search, struct brood *brood,
			struct candidate *proposal)
{
	proposal->id = search->nr_candidates + (s64)brood->count;
	if (proposal->family == NO_CANDIDATE)
		proposal->family = proposal->id;
	if (!seen_add(&search->sources,
		      hash_bytes(proposal->source, strlen(proposal->source))))
		proposal->fate = FATE_DUPLICATE;
	*ARRAY_PUSH(brood->at, brood->count) = proposal;
}

int brood_breed(struct search *search, struct brood *brood, size_t count)
{
	int err = 0;

	for (size_t i = 0; search->generator && !err && i < count; i++) {
		s64 id = search->nr_candidates + (s64)brood->count;

		err = breed(search, id, !i && search->tuning_steps,
			    ARRAY_PUSH(brood->at, brood->count));
	}
	return err;
}

void brood_free(struct brood *brood)
{
	while (brood->count)
		candidate_free(brood->at[--brood->count]);
	free(brood->at);
}
