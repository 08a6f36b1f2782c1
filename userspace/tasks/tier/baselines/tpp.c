// SPDX-License-Identifier: MIT
/*
 * TPP (Al Maruf et al., ASPLOS 2023). It knows only whether a page was touched.
 * A scanner unmaps far pages in turn, one that faults in successive scans is
 * promoted, and the least recently used near pages leave to keep some room.
 */
#include <math.h>

#include "tasks/tier/baselines/baseline.h"

enum {
	SCAN,
	FAULTS,
	FREE
};

static const struct knob knobs[] = {
	[SCAN] = { "scan", 0.5, 0.01, 1 }, /* of the pages, in a window */
	[FAULTS] = { "faults", 2, 1, 16 },
	[FREE] = { "free", 0.02, 0.0001, 0.5 },
	{ 0 },
};

static void scan(struct placer *placer)
{
	const struct placer_state *state = placer->state;
	size_t *cursor = state->memory;
	size_t pages =
		(size_t)ceil(state->knobs[SCAN] * (double)placer->nr_pages);
	long needed = lround(state->knobs[FAULTS]);
	u8 *faults = state->notes;

	while (pages--) {
		size_t i = *cursor < placer->nr_pages ? *cursor : 0;

		*cursor = i + 1;
		if (!can_leave(placer, i, FAR) || placer->pages[i].idle) {
			faults[i] = 0;
			continue;
		}
		placer->nr_faults++;
		faults[i] += faults[i] < needed;
		placer->scores[i] = (s64)pages;
		list_add_if(&placer->promote, i, faults[i] >= needed);
	}
}

static void choose(struct placer *placer)
{
	const struct placer_state *state = placer->state;

	scan(placer);
	for (size_t i = 0; i < placer->nr_pages; i++) {
		/* Reclaim takes only from the inactive list. */
		if (!can_leave(placer, i, NEAR) || !placer->pages[i].idle)
			continue;
		placer->scores[i] = -placer->pages[i].idle;
		list_add_if(&placer->demote, i, true);
	}
	choose_among_lists(placer, (size_t)(state->knobs[FREE] *
					    (double)state->fast_pages));
}

const struct tier_baseline tpp_baseline = {
	.name = "tpp",
	.knobs = knobs,
	.memory_bytes = sizeof(size_t),
	.note_bytes = sizeof(u8),
	.choose = choose,
};
