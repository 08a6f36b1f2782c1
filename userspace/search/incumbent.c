// SPDX-License-Identifier: MIT

#include "search/incumbent.h"

#define CLEAR_STANDARD_ERRORS 4

/* The task's choice, unless the best start is clearly better. */
static const struct candidate *pick(const struct search *search,
				    const struct batch *starts)
{
	const struct outcome *best = &starts->at[0]->estimate.outcome;

	for (size_t i = 0; i < starts->count; i++) {
		const struct outcome *outcome =
			&starts->at[i]->estimate.outcome;

		if (candidate_is_seed(starts->at[i], search->task->incumbent) &&
		    best->score - outcome->score <=
			    CLEAR_STANDARD_ERRORS *
				    noise_between(best, outcome))
			return starts->at[i];
	}
	return starts->at[0];
}

int name_incumbent(struct search *search, struct batch *starts)
{
	if (!starts->count)
		return 0;
	search->incumbent = candidate_copy(pick(search, starts));
	search->incumbent->training = search->incumbent->estimate.outcome;
	starts->reference = search_reference(search);
	for (size_t i = 0; i < starts->count; i++) {
		struct estimate *estimate = &starts->at[i]->estimate;

		estimate->caution = caution_for(&estimate->outcome,
						starts->reference);
		estimate->fitness -= estimate->caution;
	}
	return candidate_settle(search->incumbent);
}
