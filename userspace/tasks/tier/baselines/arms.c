// SPDX-License-Identifier: MIT
/*
 * ARMS (Yadalam et al., arXiv 2508.04417). Pages are ranked by two averages,
 * whose weights shift when the far tier's traffic jumps. A page is promoted
 * once it has stayed near the top, and the gain outweighs the move. Heat counts
 * accesses for each 2 MiB, as its scores do, so its test of costs needs no
 * scaling.
 */
#include <math.h>
#include <stdlib.h>

#include "rank/cut.h"
#include "tasks/tier/baselines/baseline.h"

/* The detector runs once a second. */
#define WINDOWS_A_STEP 2

enum {
	SHORT,
	LONG,
	HISTORY,
	RECENCY,
	ROUNDS,
	MARGIN,
	MEAN,
	VARIANCE,
	DRIFT,
	THRESHOLD,
	FLOOR,
	HOLD
};

static const struct knob knobs[] = {
	[SHORT] = { "short", 0.667, 0.001, 1 },
	[LONG] = { "long", 0.0952, 0.001, 1 },
	/* The short average's weight, in each mode. */
	[HISTORY] = { "history", 0.4, 0.001, 1 },
	[RECENCY] = { "recency", 0.731, 0.001, 1 },
	[ROUNDS] = { "rounds", 2, 1, 20 },
	[MARGIN] = { "margin", 1.5, 0.001, 100 },
	/*
	 * The detector's earlier constants, which suit runs of a few minutes.
	 */
	[MEAN] = { "mean", 0.3, 0.001, 1 },
	[VARIANCE] = { "variance", 0.1, 0.001, 1 },
	[DRIFT] = { "drift", 0.1, 0.001, 10 },
	[THRESHOLD] = { "threshold", 3, 0.1, 100 },
	/* The least far traffic that counts, as a share of all. */
	[FLOOR] = { "floor", 0.02, 0.0001, 1 },
	[HOLD] = { "hold", 20, 1, 1000 },
	{ 0 },
};

struct detector {
	double far, near; /* traffic since the last step */
	double mean, variance, sum;
	int steps; /* since the change */
	bool favours_recency;
};

struct note {
	u32 score;
	u16 age; /* windows among the top pages */
	bool is_eligible;
};

static void start(struct placer *placer)
{
	placer->round.short_factor = factor_of(placer->state->knobs[SHORT]);
	placer->round.long_factor = factor_of(placer->state->knobs[LONG]);
}

static void detect_change(struct detector *d, const double *k)
{
	double jump, deviation;

	d->mean += k[MEAN] * (d->far - d->mean);
	jump = d->far - d->mean;
	d->variance += k[VARIANCE] * (jump * jump - d->variance);
	deviation = sqrt(MAX(d->variance, 1e-12));
	d->sum = MAX(0, d->sum + jump - k[DRIFT] * deviation);
	if (d->sum > k[THRESHOLD] * deviation) {
		if (!d->favours_recency &&
		    d->far > k[FLOOR] * (d->far + d->near)) {
			d->favours_recency = true;
			d->steps = 0;
		}
		d->sum = 0;
	} else if (d->favours_recency && ++d->steps >= k[HOLD] && d->sum == 0) {
		d->favours_recency = false;
	}
	d->far = d->near = 0;
}

static void score_pages(struct placer *placer)
{
	const struct placer_state *state = placer->state;
	struct detector *d = state->memory;
	double weight;

	d->far += (double)placer->round.ctx.far_bandwidth;
	d->near += (double)placer->round.ctx.near_bandwidth;
	if (state->nr_windows % WINDOWS_A_STEP == 0)
		detect_change(d, state->knobs);
	weight = state->knobs[d->favours_recency ? RECENCY : HISTORY];
	for (size_t i = 0; i < placer->nr_pages; i++)
		placer->scores[i] =
			(s64)(weight * placer->pages[i].short_average +
			      (1 - weight) * placer->pages[i].long_average);
}

/* List the eligible far pages among the top ones, and the near ones outside. */
static void filter(struct placer *placer)
{
	const struct placer_state *state = placer->state;
	struct rank_cut cut =
		rank_find_cut(placer->scores, placer->nr_pages,
			      CLAMP(state->fast_pages, 1, placer->nr_pages),
			      state->scratch);
	long rounds = lround(state->knobs[ROUNDS]);
	struct note *note = state->notes;

	for (size_t i = 0; i < placer->nr_pages; i++, note++) {
		s64 score = placer->scores[i];
		bool is_top = rank_cut_takes(&cut, score) && score > 0;

		note->age = is_top ? tier_later(note->age) : 0;
		note->is_eligible = is_top && (note->is_eligible ||
					       (note->age >= rounds &&
						score >= note->score));
		note->score = (u32)score;
		list_add_if(&placer->promote, i,
			    note->is_eligible && can_leave(placer, i, FAR));
		list_add_if(&placer->demote, i,
			    !is_top && can_leave(placer, i, NEAR));
	}
}

static int coldest_first(const void *a, const void *b, void *context)
{
	u32 x = *(const u32 *)a, y = *(const u32 *)b;
	const s64 *scores = context;

	if (scores[x] != scores[y])
		return scores[x] < scores[y] ? -1 : 1;
	return x < y ? -1 : 1;
}

static int hottest_first(const void *a, const void *b, void *context)
{
	return coldest_first(b, a, context);
}

static bool pays(const struct placer *placer, u32 hot, s64 lead, int moves)
{
	const struct placer_state *state = placer->state;
	const struct cost_model *model = &state->model;
	const struct note *notes = state->notes;
	double saved_us =
		(model->tiers[FAR].latency_ns - model->tiers[NEAR].latency_ns) /
		1000;

	return (double)lead * notes[hot].age * saved_us >=
	       state->knobs[MARGIN] * moves * model->move_us;
}

static bool should_swap(const struct placer *placer, u32 hot, u32 cold)
{
	const struct tier_page *h = &placer->pages[hot],
			       *c = &placer->pages[cold];

	return MIN(h->short_average, h->long_average) >=
		       MAX(c->short_average, c->long_average) &&
	       pays(placer, hot, placer->scores[hot] - placer->scores[cold], 2);
}

/* The first test that fails ends the round. */
static void pair(struct placer *placer)
{
	struct page_list *promote = &placer->promote, *demote = &placer->demote;
	const struct placer_state *state = placer->state;
	size_t up = 0, down = 0;

	for (; up < MIN(promote->count, state->most_promotions); up++) {
		u32 hot = promote->at[up];

		if (state->nr_near + up - down < state->fast_pages) {
			if (!pays(placer, hot, placer->scores[hot], 1))
				break;
		} else if (down < demote->count &&
			   should_swap(placer, hot, demote->at[down])) {
			down++;
		} else {
			break;
		}
	}
	promote->count = up;
	demote->count = down;
}

static void choose(struct placer *placer)
{
	score_pages(placer);
	filter(placer);
	qsort_r(placer->promote.at, placer->promote.count, sizeof(u32),
		hottest_first, placer->scores);
	qsort_r(placer->demote.at, placer->demote.count, sizeof(u32),
		coldest_first, placer->scores);
	pair(placer);
}

const struct tier_baseline arms_baseline = {
	.name = "arms",
	.knobs = knobs,
	.memory_bytes = sizeof(struct detector),
	.note_bytes = sizeof(struct note),
	.start = start,
	.choose = choose,
};
