/* SPDX-License-Identifier: MIT */
/* The search: from a task's seeds to its best policy. It names no task. */
#ifndef WHET_SEARCH_SEARCH_H
#define WHET_SEARCH_SEARCH_H

#include "generate/generator.h"
#include "search/population.h"
#include "search/seen.h"
#include "search/store.h"

#define GENERATION_SIZE 64
/* Of the published loop: candidates a round, and examples for each. */
#define PAPER_ROUND 25
#define PAPER_EXAMPLES 2

enum strategy {
	STRATEGY_DEFAULT,
	STRATEGY_PAPER,
};

struct panel;

/* Over all sittings of a run. Zero means no limit. */
struct search_limits {
	s64 time_us;
	s64 candidates;
	s64 plateau;   /* candidates since the best improved */
	double target; /* a good-enough score; NaN for none */
};

struct span {
	s64 low, high;
};

struct search {
	/* Set by the caller. */
	const struct task *task;
	const struct generator_ops
		*generator;  /* NULL leaves it to the models */
	struct panel *panel; /* the models; may be NULL */
	struct store *store;
	const struct store *replayed; /* the run to do again; else NULL */
	struct search_limits limits;
	enum strategy strategy;
	int tuning_steps;
	u64 seed;
	bool is_island;
	/* Called after each generation; may be NULL. */
	void (*progress)(const struct search *search);

	/* Of this sitting. */
	const struct template *template;
	bool verifies;
	s64 started_us;	 /* as if all sittings had been one */
	s64 deadline_us; /* for breeding; 0: none */
	struct candidate **starts;
	size_t nr_starts;
	struct span *spans; /* of each setting, over the starts */
	s64 resumed_from;
	s64 nr_requests; /* to models, in all sittings */
	bool strays;	 /* from the replayed run */
	const char *stop_reason;

	/* The rest is stored with each generation: see checkpoint.h. */
	struct population population;
	struct candidate *best_start; /* a copy, as tuned */
	/*
	 * Where a task has stretches: a copy of the best start before tuning. A
	 * candidate has to beat it steadily, and not only in sum.
	 */
	struct candidate *incumbent;
	/* Likewise: a copy of each candidate that once was the best. */
	struct candidate **champions;
	size_t nr_champions;
	struct seen sources, behaviours;
	int max_lines;
	int generation;
	s64 nr_candidates;
	s64 nr_simulations; /* of one training or screening case */
	s64 improved_at;
	double record; /* the best fitness then */
};

static inline const struct outcome *search_reference(
	const struct search *search)
{
	return search->incumbent ? &search->incumbent->estimate.outcome : NULL;
}

/* How many of @wanted more candidates the limit allows. */
static inline size_t search_room(const struct search *search, size_t wanted)
{
	s64 left = MAX(search->limits.candidates - search->nr_candidates, 0);

	return search->limits.candidates ? MIN(wanted, (size_t)left) : wanted;
}

/* Takes up whatever the store holds. */
int search_open(struct search *search);
/* Breed until a limit is reached or interrupted() is true. */
int search_run(struct search *search);
/* Drop all candidates but the starts, as if no generation had run. */
void search_forget(struct search *search);
void search_close(struct search *search);

#endif
