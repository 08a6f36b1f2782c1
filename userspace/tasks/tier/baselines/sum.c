// SPDX-License-Identifier: MIT
/* Ranks pages by their accesses in all the windows that are kept. */
#include <math.h>

#include "tasks/tier/baselines/baseline.h"

enum {
	WINDOWS
};

static const struct knob knobs[] = {
	[WINDOWS] = { "windows", TIER_WINDOWS, 1, TIER_WINDOWS },
	{ 0 },
};

static void choose(struct placer *placer)
{
	const struct tier_round *round = &placer->round;
	long windows = lround(placer->state->knobs[WINDOWS]);
	u32 weights[TIER_WINDOWS] = { 0 };

	for (long i = 0; i < windows; i++) {
		long place = (round->latest + TIER_WINDOWS - i) % TIER_WINDOWS;

		weights[place] = round->weights[place];
	}
	for (size_t i = 0; i < placer->nr_pages; i++) {
		s64 sum = 0;

		for (int place = 0; place < TIER_WINDOWS; place++)
			sum += (s64)placer->pages[i].counts[place] *
			       weights[place];
		placer->scores[i] = sum;
	}
	choose_by_scores(placer);
}

const struct tier_baseline sum_baseline = {
	.name = "sum",
	.knobs = knobs,
	.choose = choose,
};
