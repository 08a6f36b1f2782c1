// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>

#include "base/interrupt.h"
#include "search/playoff.h"

/* A real run takes as long as thousands of simulated ones. */
#define PLAYERS 4

struct playoff {
	size_t entrants[PLAYERS]; /* indexes */
	struct candidate *candidates[PLAYERS];
	size_t count;
};

static void enter(struct playoff *playoff, const struct entrant *entrants,
		  size_t index)
{
	playoff->entrants[playoff->count] = index;
	playoff->candidates[playoff->count++] = entrants[index].candidate;
}

static bool plays(const struct playoff *playoff, size_t index)
{
	for (size_t i = 0; i < playoff->count; i++)
		if (playoff->entrants[i] == index)
			return true;
	return false;
}

static size_t best_left(const struct playoff *playoff,
			const struct entrant *entrants, size_t count)
{
	size_t best = count;

	for (size_t i = 0; i < count; i++)
		if (!plays(playoff, i) &&
		    (best == count || entrants[i].merit > entrants[best].merit))
			best = i;
	return best;
}

/* With half the verdict's rounds: a close call matters little here. */
static int play(const struct task *task, const struct playoff *playoff,
		double *scores)
{
	struct contender contenders[PLAYERS];
	struct contest contest = { .part = PART_VALIDATION,
				   .venue = VENUE_MACHINE,
				   .contenders = contenders,
				   .nr_contenders = playoff->count,
				   .repeats = howmany(task->real->repeats, 2) };
	char names[PLAYERS][32];
	struct native_batch *code;
	int err = candidates_compile(task, playoff->candidates, playoff->count,
				     &code);

	for (size_t i = 0; i < playoff->count; i++) {
		struct candidate *candidate = playoff->candidates[i];

		snprintf(names[i], sizeof(names[i]), "candidate %lld",
			 candidate->id);
		contenders[i] = (struct contender){
			.name = names[i], .policy = &candidate->native
		};
	}
	if (!err)
		err = contest_run(task->real, &contest);
	for (size_t i = 0; !err && i < playoff->count; i++)
		scores[i] = contest_total(task->real, &contest, i).score;
	free(contest.outcomes);
	native_free(code);
	return err;
}

int hold_playoff(const struct search *search, struct entrant *entrants,
		 size_t count, size_t *chosen)
{
	struct playoff playoff = { 0 };
	double scores[PLAYERS];
	int err;

	if (count < 2 || interrupted())
		return 0;
	enter(&playoff, entrants, *chosen);
	while (playoff.count < MIN(count, PLAYERS))
		enter(&playoff, entrants, best_left(&playoff, entrants, count));
	err = play(search->task, &playoff, scores);
	if (err)
		return interrupted() ? 0 : err;
	for (size_t i = 0; i < count; i++)
		entrants[i].score = NAN;
	for (size_t i = 0; i < playoff.count; i++) {
		entrants[playoff.entrants[i]].score = scores[i];
		if (scores[i] > entrants[*chosen].score)
			*chosen = playoff.entrants[i];
	}
	return store_fact(search->store, "playoff", "held");
}
