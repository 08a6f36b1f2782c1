// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/interrupt.h"
#include "loader/object.h"
#include "search/admit.h"
#include "search/checkpoint.h"
#include "search/generation.h"
#include "search/llm/panel.h"
#include "search/replay.h"
#include "search/starts.h"

/* The rest of --time is for simplifying and choosing the winner. */
#define BREEDING_SHARE 0.9

int search_open(struct search *search)
{
	int err = template_builtin(search->task->ops->name, &search->template);

	if (err)
		return err;
	search->max_lines = search->template->max_lines;
	search->verifies = template_in_kernel(search->template) &&
			   !bpf_obstacle();
	search->record = -INFINITY;
	search->started_us = clock_us();
	err = checkpoint_load(search, search->store);
	search->resumed_from = search->nr_candidates;
	return err;
}

static int raise_brood(struct search *search, struct brood *brood)
{
	bool is_first = !search->population.count;
	int err = 0;

	if (!brood->count)
		return 0;
	if (search->replayed)
		err = replay_guide(search, brood);
	if (!err)
		err = generation_run(search, brood);
	/*
	 * Half a generation is dropped, so that a resumed run is as one left
	 * alone. Only the seeds are kept, where a winner is due.
	 */
	if (err || (interrupted() && (!is_first || search->is_island)))
		return err;
	if (search->replayed)
		err = replay_compare(search, brood);
	if (search->panel && !is_first)
		panel_learn(search->panel, search, brood);
	return err ? err : admit_brood(search, brood);
}

static int run_first_generation(struct search *search)
{
	struct brood brood = { search->starts, search->nr_starts };
	int err = 0;

	if (search->replayed)
		err = replay_count(search, &brood.count);
	else if (!search->nr_candidates)
		brood.count = search_room(search, brood.count);
	brood.count = MIN(brood.count, search->nr_starts);
	return err ? err : raise_brood(search, &brood);
}

static int run_next_generation(struct search *search)
{
	size_t bred = search_room(search, search->strategy == STRATEGY_PAPER ?
						  PAPER_ROUND :
						  GENERATION_SIZE);
	struct brood brood = { 0 };
	int err = 0;

	if (search->replayed)
		err = replay_gather(search, &brood, &bred);
	else if (search->panel)
		err = panel_gather(search->panel, search, &brood, &bred);
	if (!err)
		err = brood_breed(search, &brood, bred);
	if (!err)
		err = raise_brood(search, &brood);
	brood_free(&brood);
	return err;
}

/* What was paid for gets its trial, though there is no time left to tune it. */
static int run_last_proposals(struct search *search)
{
	struct brood brood = { 0 };
	int err = panel_dismiss(search->panel, search, &brood);

	if (!err)
		err = raise_brood(search, &brood);
	brood_free(&brood);
	return err;
}

/* @reserve_us is how long a generation needs that cannot be cut short. */
static const char *reason_to_stop(const struct search *search, s64 reserve_us)
{
	const struct candidate *best = search->population.members[0];
	const struct search_limits *limits = &search->limits;

	if (interrupted())
		return "interrupt";
	if (search->replayed)
		return replay_is_over(search) ? "replay" : NULL;
	if (!best->gates.nr_failed && best->training.score >= limits->target)
		return "target";
	if (!search_room(search, 1))
		return "candidates";
	if (search->deadline_us &&
	    clock_us() + reserve_us >= search->deadline_us)
		return "time";
	if (limits->plateau &&
	    search->nr_candidates - search->improved_at >= limits->plateau)
		return "plateau";
	return search->panel ? panel_reason_to_stop(search->panel, search) :
			       NULL;
}

static int evolve(struct search *search)
{
	s64 began_us = clock_us();
	int err = search->population.count ? 0 : run_first_generation(search);

	while (!err && search->population.count) {
		s64 took_us = clock_us() - began_us;

		search->stop_reason = reason_to_stop(
			search,
			search->task->venue == VENUE_MACHINE ? took_us / 2 : 0);
		if (search->stop_reason)
			break;
		if (search->progress)
			search->progress(search);
		began_us = clock_us();
		err = run_next_generation(search);
	}
	return err;
}

int search_run(struct search *search)
{
	s64 now_us = clock_us();
	s64 left_us = search->started_us + search->limits.time_us - now_us;
	int err = starts_complete(search);

	if (search->limits.time_us && !search->replayed)
		search->deadline_us = now_us +
				      (s64)(BREEDING_SHARE * (double)left_us);
	if (!err && search->panel)
		err = panel_convene(search->panel, search);
	if (!err)
		err = evolve(search);
	if (search->panel && err)
		panel_salvage(search->panel);
	else if (search->panel)
		err = run_last_proposals(search);
	if (!err && search->stop_reason && search->progress)
		search->progress(search);
	return err;
}

void search_forget(struct search *search)
{
	while (search->nr_champions)
		candidate_free(search->champions[--search->nr_champions]);
	candidate_free(search->incumbent);
	candidate_free(search->best_start);
	search->incumbent = search->best_start = NULL;
	population_free(&search->population);
	search->nr_candidates = search->nr_simulations = search->generation = 0;
}

void search_close(struct search *search)
{
	search_forget(search);
	while (search->nr_starts)
		candidate_free(search->starts[--search->nr_starts]);
	free(search->starts);
	free(search->spans);
	free(search->champions);
	seen_free(&search->sources);
	seen_free(&search->behaviours);
}
