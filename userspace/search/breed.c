// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "policy/print.h"
#include "search/breed.h"

#define PROPOSAL_ATTEMPTS 64

static void inherit(struct candidate *child, const struct candidate *parent)
{
	child->parent = parent->id;
	child->family = parent->family;
	child->promise = parent->estimate.fitness - parent->screen_score;
	child->parent_misses_gate = parent->gates.nr_failed;
}

static const struct candidate *pick_parent(const struct search *search,
					   struct rng *rng)
{
	const struct population *population = &search->population;

	if (search->strategy == STRATEGY_PAPER)
		return population->members[rng_below(rng, MIN(population->count,
							      PAPER_EXAMPLES))];
	return population_pick(population, rng);
}

static const struct candidate *pick_mate(const struct search *search,
					 struct rng *rng)
{
	if (search->strategy == STRATEGY_PAPER)
		return pick_parent(search, rng);
	return search->population
		.members[rng_below(rng, search->population.count)];
}

/* @child stays NULL where the proposal is refused, too long or not new. */
static int propose(struct search *search, struct rng *rng,
		   struct candidate **child)
{
	const struct candidate *parent = pick_parent(search, rng);
	const struct candidate *mate = pick_mate(search, rng);
	struct request request = { parent->policy, mate->policy, rng };
	int max_lines = MAX(search->max_lines, count_lines(parent->source));
	struct diagnostics diagnostics = { 0 };
	struct proposal proposal;
	int err = ERR_REJECTED;

	if (!search->generator->propose(&request, &proposal))
		return 0;
	if (count_lines(proposal.source) <= max_lines &&
	    seen_add(&search->sources,
		     hash_bytes(proposal.source, strlen(proposal.source))))
		err = candidate_new(search->template, proposal.source,
				    proposal.method, child, &diagnostics);
	free(proposal.source);
	if (err)
		return err == ERR_REJECTED ? 0 : err;
	if (candidate_confine(*child, search->task)) {
		candidate_free(*child);
		*child = NULL;
		return 0;
	}
	inherit(*child, parent);
	if (proposal.used_mate)
		(*child)->mate = mate->id;
	return 0;
}

int breed(struct search *search, s64 id, bool retune, struct candidate **child)
{
	struct rng rng = rng_for(search->seed, id);
	const struct candidate *parent;
	int err = 0;

	*child = NULL;
	for (int i = 0; !retune && !err && !*child && i < PROPOSAL_ATTEMPTS;
	     i++)
		err = propose(search, &rng, child);
	if (!err && !*child) {
		parent = pick_parent(search, &rng);
		*child = candidate_of_policy(policy_clone(parent->policy),
					     "retune");
		inherit(*child, parent);
		(*child)->always_tune = retune;
	}
	if (!err)
		(*child)->id = id;
	return err;
}
