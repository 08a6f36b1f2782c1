// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/interrupt.h"
#include "search/final.h"
#include "search/playoff.h"
#include "search/simplify.h"

#define FINALISTS 8
/* With an incumbent: it, the earlier champions, and the best of the last. */
#define CHAMPIONS 5
#define MAX_FINALISTS 10

/* A finalist has to beat a better-trained one by more than the noise. */
#define VALIDATION_MARGIN 0.005
/* Where the noise is measured and taken off: one that was found earlier. */
#define CAUTIOUS_MARGIN 0.0005
/* Each node beyond the incumbent's may go wrong where the workload changes. */
#define NODE_RISK 0.0004

struct final {
	struct candidate *finalists[MAX_FINALISTS];
	struct outcome outcomes[MAX_FINALISTS]; /* on the validation cases */
	size_t count;
};

/* After an interruption, the scores are NaN. */
static int validate(const struct search *search,
		    struct candidate *const *finalists, size_t count,
		    struct outcome *outcomes)
{
	struct contender contenders[MAX_FINALISTS];
	struct contest contest = {
		.part = PART_VALIDATION,
		.venue = search->task->venue,
		.contenders = contenders,
		.nr_contenders = count,
		.repeats = 1,
	};
	struct native_batch *code;
	int err;

	for (size_t i = 0; i < count; i++)
		outcomes[i] = (struct outcome){ .score = NAN };
	if (interrupted())
		return 0;
	err = candidates_compile(search->task, finalists, count, &code);
	for (size_t i = 0; i < count; i++)
		contenders[i] = (struct contender){
			.name = "a finalist", .policy = &finalists[i]->native
		};
	if (!err)
		err = contest_run(search->task, &contest);
	for (size_t i = 0; !err && i < count; i++)
		outcomes[i] = contest_total(search->task, &contest, i);
	free(contest.outcomes);
	native_free(code);
	return interrupted() ? 0 : err;
}

/* The incumbent is the first finalist, if there is one. */
static double merit_of(const struct search *search, const struct final *final,
		       const struct candidate *candidate,
		       const struct outcome *outcome)
{
	double merit = fitness_of(search->task, outcome->score,
				  &candidate->gates);
	int added;

	if (!search->incumbent)
		return merit;
	added = policy_size(candidate->policy) -
		policy_size(search->incumbent->policy);
	return merit - noise_between(outcome, &final->outcomes[0]) -
	       fabs(merit) * NODE_RISK * MAX(added, 0);
}

static int choose(struct search *search, struct final *final, size_t *chosen)
{
	double margin = search->incumbent ? CAUTIOUS_MARGIN : VALIDATION_MARGIN,
	       best = -INFINITY;
	struct entrant entrants[MAX_FINALISTS];
	int err = 0;

	final->outcomes[0].score = NAN;
	if (final->count > 1)
		err = validate(search, final->finalists, final->count,
			       final->outcomes);
	*chosen = 0;
	for (size_t i = 0; i < final->count; i++) {
		double merit = merit_of(search, final, final->finalists[i],
					&final->outcomes[i]);

		entrants[i] = (struct entrant){ final->finalists[i], merit,
						final->outcomes[i].score };
		if (merit - margin * fabs(merit) > best) {
			best = merit;
			*chosen = i;
		}
		/* Without validation, the best in training wins. */
		if (isnan(merit) && final->finalists[i]->id ==
					    search->population.members[0]->id)
			*chosen = i;
	}
	if (!err && task_as_asked(search->task) == search->task->real)
		err = hold_playoff(search, entrants, final->count, chosen);
	for (size_t i = 0; !err && i < final->count; i++)
		err = store_finalist(search->store, final->finalists[i],
				     entrants[i].score, i == *chosen);
	return err;
}

/* How far it got is recorded, for a replay to go no further. */
static int simplify_in_time(const struct search *search,
			    struct candidate **winner)
{
	struct patience patience = { .most = S64_MAX };
	char tried[32], *recorded = NULL;
	int err = 0;

	if (search->replayed)
		err = store_read_fact(search->replayed, "reductions",
				      &recorded);
	else if (search->limits.time_us)
		patience.deadline_us = search->started_us +
				       search->limits.time_us;
	if (recorded)
		patience.most = strtoll(recorded, NULL, 10);
	free(recorded);
	if (!err)
		err = simplify(search, winner, &patience);
	snprintf(tried, sizeof(tried), "%lld", patience.tried);
	return err ? err : store_fact(search->store, "reductions", tried);
}

/* What training can do without may matter later, so validation has a veto. */
static int simplify_winner(const struct search *search,
			   const struct final *final, size_t chosen,
			   struct candidate **winner)
{
	const struct candidate *whole = final->finalists[chosen];
	double merit = merit_of(search, final, whole, &final->outcomes[chosen]);
	struct outcome outcome;
	int err = simplify_in_time(search, winner);

	if (err || !search->incumbent ||
	    !strcmp((*winner)->source, whole->source))
		return err;
	err = validate(search, winner, 1, &outcome);
	if (!isgreaterequal(merit_of(search, final, *winner, &outcome),
			    merit - CAUTIOUS_MARGIN * fabs(merit))) {
		candidate_free(*winner);
		*winner = candidate_copy(whole);
	}
	return err;
}

static void enter(struct final *final, struct candidate *candidate)
{
	for (size_t i = 0; i < final->count; i++)
		if (!strcmp(final->finalists[i]->source, candidate->source))
			return;
	final->finalists[final->count++] = candidate;
}

/* The best members, and the best start: they may beat it only in training. */
static void gather_best(const struct search *search, struct final *final)
{
	const struct population *population = &search->population;
	bool passes = !population->members[0]->gates.nr_failed;

	enter(final, population->members[0]);
	for (size_t i = 1; i < MIN(population->count, FINALISTS - 1); i++)
		if (!passes || !population->members[i]->gates.nr_failed)
			enter(final, population->members[i]);
	if (!passes || !search->best_start->gates.nr_failed)
		enter(final, search->best_start);
}

/*
 * The longer a search, the more it fits chance; validation tells where it
 * should have stopped. The champions are taken ever further apart.
 */
static void gather_history(const struct search *search, struct final *final)
{
	const struct population *population = &search->population;

	enter(final, search->incumbent);
	for (int i = 0; i < CHAMPIONS; i++)
		enter(final,
		      search->champions[lround(pow((double)search->nr_champions,
						   i / (CHAMPIONS - 1.0))) -
					1]);
	for (size_t i = 0;
	     i < population->count && final->count < MAX_FINALISTS; i++)
		enter(final, population->members[i]);
}

int hold_final(struct search *search, struct candidate **winner)
{
	struct final final = { 0 };
	size_t chosen;
	int err;

	if (search->strategy == STRATEGY_PAPER)
		enter(&final, search->population.members[0]);
	else if (search->incumbent)
		gather_history(search, &final);
	else
		gather_best(search, &final);
	err = choose(search, &final, &chosen);
	*winner = candidate_copy(final.finalists[chosen]);
	if (err || search->strategy == STRATEGY_PAPER)
		return err;
	/* The incumbent gives way only to a gain; simplifying shows none. */
	if (search->incumbent && !chosen)
		return 0;
	return simplify_winner(search, &final, chosen, winner);
}
