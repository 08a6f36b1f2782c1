// SPDX-License-Identifier: MIT
#include <math.h>

#include "base/alloc.h"
#include "base/error.h"
#include "search/admit.h"
#include "search/checkpoint.h"
#include "search/llm/exchange.h"

static int store_brood(struct search *search, const struct brood *brood)
{
	int err = store_reopen_result(search->store);

	for (size_t i = 0; !err && i < brood->count; i++) {
		struct candidate *candidate = brood->at[i];

		if (candidate->fate == FATE_ADMITTED)
			err = candidate_settle(candidate);
		if (!err)
			err = store_candidate(search->store, search->task->ops,
					      search->generation, candidate);
		if (!err && candidate->is_proposal)
			err = exchange_link(search->store, candidate);
	}
	return err;
}

static int offer_brood(struct search *search, struct brood *brood)
{
	for (size_t i = 0; i < brood->count; i++)
		if (brood->at[i]->fate == FATE_ADMITTED)
			brood->at[i] = population_offer(&search->population,
							brood->at[i]);
	if (search->population.count)
		return 0;
	for (size_t i = 0; i < brood->count; i++)
		if (brood->at[i] && brood->at[i]->fate == FATE_CRASHED &&
		    brood->at[i]->error)
			return fail_rejected("no seed could be scored; %s: %s",
					     brood->at[i]->origin,
					     brood->at[i]->error);
	return fail_rejected("no seed passed the verifier; see whet doctor");
}

static void note_best(struct search *search)
{
	const struct candidate *best = search->population.members[0];
	size_t count = search->nr_champions;

	if (!search->best_start)
		search->best_start = candidate_copy(best);
	if (search->incumbent &&
	    (!count || search->champions[count - 1]->id != best->id))
		*ARRAY_PUSH(search->champions,
			    search->nr_champions) = candidate_copy(best);
	if (best->fitness - PLATEAU_GAIN * fabs(best->fitness) >
	    search->record) {
		search->record = best->fitness;
		search->improved_at = search->nr_candidates;
	}
}

int admit_brood(struct search *search, struct brood *brood)
{
	const struct population *population = &search->population;
	s64 former_best = population->count ? population->members[0]->id :
					      NO_CANDIDATE;
	sqlite3 *db = store_db(search->store);
	int err = db_begin(db);

	if (!err)
		err = store_brood(search, brood);
	if (!err)
		err = offer_brood(search, brood);
	if (!err) {
		search->nr_candidates += (s64)brood->count;
		note_best(search);
		err = checkpoint_end_generation(search);
	}
	err = db_end(db, err);
	/* The best so far, in case this run is killed. */
	if (!err && population->members[0]->id != former_best)
		err = store_best(search->store, search->task->ops,
				 population->members[0]);
	return err;
}
