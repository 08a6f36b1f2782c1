// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/interrupt.h"
#include "search/generation.h"
#include "search/incumbent.h"
#include "search/llm/panel.h"

/* How many go on to each stage. These must not depend on --jobs. */
#define ESTIMATED 16
#define TUNED 4
#define JUDGED 4
#define BEST_SEEDS 4
/* They get this many times the usual steps, on top of those. */
#define BEST_SEED_EFFORT (10.0 / 3)
/* Tuning can make up this much of the way to the bar. */
#define TUNING_GAIN 0.03

struct generation {
	struct search *search;
	struct candidate **all;
	size_t count;
	struct batch batch; /* those that go on */
	bool is_first;
};

static int by_promise(const void *a, const void *b)
{
	const struct candidate *x = *(struct candidate *const *)a,
			       *y = *(struct candidate *const *)b;

	if (x->is_proposal != y->is_proposal)
		return y->is_proposal - x->is_proposal;
	if (x->always_tune != y->always_tune)
		return y->always_tune - x->always_tune;
	if (x->promise != y->promise)
		return x->promise < y->promise ? 1 : -1;
	return x->id < y->id ? -1 : 1;
}

/* In a replay, those that the clock held back are held back again. */
static bool may_pass(const struct candidate *candidate)
{
	return candidate->fate >= FATE_EVALUATED ||
	       candidate->furthest > candidate->fate;
}

/*
 * The batch becomes the proposals with @fate, and the @most promising others.
 */
static void shortlist(struct generation *g, enum fate fate, size_t most)
{
	size_t count = 0;

	for (size_t i = 0; i < g->count; i++) {
		struct candidate *candidate = g->all[i];

		if (candidate->fate != fate || !may_pass(candidate) ||
		    (fate != FATE_UNTRIED && !(candidate->promise > -INFINITY)))
			continue;
		g->batch.at[count++] = candidate;
		most += candidate->is_proposal;
	}
	qsort(g->batch.at, count, sizeof(*g->batch.at), by_promise);
	g->batch.count = MIN(count, most);
}

/* The published loop has no screen, and seeds are too few to need one. */
static size_t quota(const struct generation *g, size_t usual)
{
	return g->is_first || g->search->strategy == STRATEGY_PAPER ? g->count :
								      usual;
}

/* Real scores set no bar for simulated ones. */
static double bar_for(const struct generation *g,
		      const struct candidate *candidate)
{
	if (g->search->task->venue == VENUE_MACHINE)
		return -INFINITY;
	return population_bar(&g->search->population, candidate);
}

static bool is_redundant(struct generation *g,
			 const struct candidate *candidate)
{
	if (seen_add(&g->search->behaviours, candidate->behaviour))
		return false;
	/* What mends a gate may well change nothing on the screen. */
	return !candidate->always_tune && !candidate->is_proposal &&
	       !candidate->parent_misses_gate;
}

/*
 * A proposal goes on whatever the screen says. Its score there is only of use
 * to the children that are bred from it, and the tuner takes that again.
 */
static void exempt_proposals(struct generation *g)
{
	size_t kept = 0;

	if (g->search->generator && !g->search->tuning_steps)
		return;
	for (size_t i = 0; i < g->batch.count; i++) {
		if (g->batch.at[i]->is_proposal)
			g->batch.at[i]->fate = FATE_SCREENED;
		else
			g->batch.at[kept++] = g->batch.at[i];
	}
	g->batch.count = kept;
}

static int screen(struct generation *g)
{
	int err;

	exempt_proposals(g);
	err = stage_screen(&g->batch);

	for (size_t i = 0; !err && i < g->count; i++) {
		struct candidate *candidate = g->all[i];

		if (candidate->fate != FATE_SCREENED ||
		    isnan(candidate->screen_score))
			continue;
		candidate->promise += candidate->screen_score;
		if (is_redundant(g, candidate))
			candidate->fate = FATE_DUPLICATE;
	}
	return err;
}

static double tuning_bar(const struct generation *g,
			 const struct candidate *candidate)
{
	double bar = bar_for(g, candidate);

	if (!g->search->tuning_steps)
		return bar;
	/* A model's constants are guesses, and say little of its idea. */
	if (candidate->is_proposal)
		return -INFINITY;
	return bar - TUNING_GAIN * fabs(bar);
}

/* A promise becomes the estimated fitness, if that is above the bar. */
static void rate(struct generation *g, double (*bar)(const struct generation *,
						     const struct candidate *))
{
	for (size_t i = 0; i < g->count; i++) {
		struct candidate *candidate = g->all[i];
		double fitness = candidate->estimate.fitness;

		if (candidate->fate == FATE_EVALUATED)
			candidate->promise = fitness > bar(g, candidate) ?
						     fitness :
						     -INFINITY;
	}
}

static int estimate(struct generation *g)
{
	double *bars = xcalloc(g->count, sizeof(*bars));
	int err;

	shortlist(g, FATE_SCREENED, quota(g, ESTIMATED));
	for (size_t i = 0; i < g->batch.count; i++)
		bars[i] = tuning_bar(g, g->batch.at[i]);
	err = stage_estimate(&g->batch, bars);
	free(bars);
	return err;
}

static int tune_best(struct generation *g, size_t most, double effort)
{
	int steps = (int)lround(effort * g->search->tuning_steps);

	if (!steps)
		return 0;

	rate(g, tuning_bar);
	shortlist(g, FATE_EVALUATED, most);
	return stage_tune(&g->batch, steps, g->search->seed);
}

/* The rest of the first generation ignores the deadline, to have a winner. */
static int tune_seeds(struct generation *g)
{
	struct search *search = g->search;
	bool is_noisy = search->task->ops->has_stretches;
	int err = 0;

	if (search->strategy == STRATEGY_PAPER)
		return 0;
	rate(g, tuning_bar);
	shortlist(g, FATE_EVALUATED, g->count);
	if (is_noisy)
		err = name_incumbent(search, &g->batch);
	if (!err && search->panel)
		err = panel_show_seeds(search->panel, search, &g->batch);
	if (err)
		return err;
	g->batch.deadline_us = search->deadline_us;
	/* More would mostly fit chance, and leave no time for breeding. */
	if (is_noisy)
		return tune_best(g, BEST_SEEDS, 1);
	err = tune_best(g, g->count, 1);
	return err ? err : tune_best(g, BEST_SEEDS, BEST_SEED_EFFORT);
}

static int judge(struct generation *g)
{
	int err;

	rate(g, bar_for);
	shortlist(g, FATE_EVALUATED, quota(g, JUDGED));
	g->batch.deadline_us = 0;
	err = stage_judge(&g->batch, g->search->verifies);
	if (err || g->search->task->venue != VENUE_MACHINE)
		return err;
	err = stage_measure(&g->batch);
	return interrupted() ? 0 : err;
}

static void count_work(struct generation *g)
{
	const struct task *task = g->search->task;
	s64 screening = (s64)task->nr_cases[PART_SCREEN],
	    training = (s64)task->nr_cases[simulated_part(task)];

	for (size_t i = 0; i < g->count; i++) {
		const struct candidate *candidate = g->all[i];

		g->search->nr_simulations +=
			!isnan(candidate->screen_score) * screening +
			(candidate->fate >= FATE_EVALUATED) * training +
			candidate->tuning_steps * training;
	}
}

static int run_stages(struct generation *g)
{
	int err = screen(g);

	if (!err)
		err = estimate(g);
	if (!err)
		err = g->is_first ? tune_seeds(g) : tune_best(g, TUNED, 1);
	return err ? err : judge(g);
}

int generation_run(struct search *search, const struct brood *brood)
{
	bool is_first = !search->population.count;
	struct generation g = {
		.search = search,
		.all = brood->at,
		.count = brood->count,
		.is_first = is_first,
		.batch = {
			.task = search->task,
			.reference = search_reference(search),
			.at = xcalloc(brood->count, sizeof(*g.batch.at)),
			.deadline_us = is_first ? 0 : search->deadline_us,
			.is_vital = is_first,
		},
	};
	struct native_batch *code;
	int err;

	shortlist(&g, FATE_UNTRIED, g.count);
	err = candidates_compile(search->task, g.batch.at, g.batch.count,
				 &code);
	if (!err)
		err = run_stages(&g);
	count_work(&g);
	native_free(code);
	free(g.batch.at);
	return err;
}
