// SPDX-License-Identifier: MIT
/*
 * HeMem (Raybuck et al., SOSP 2021). A page is hot above a threshold of
 * samples, and all counters are halved when one grows too large. Hot far pages
 * replace cold near ones, both first in, first out; never other hot ones.
 */
#include <math.h>

#include "tasks/tier/baselines/baseline.h"

enum {
	SAMPLES,
	HOT_LOADS,
	HOT_STORES,
	COOL
};

static const struct knob knobs[] = {
	[SAMPLES] = { "samples", 1, 0.01, 1000 },
	[HOT_LOADS] = { "hot_loads", 8, 0.01, 1000 },
	[HOT_STORES] = { "hot_stores", 4, 0.01, 1000 },
	[COOL] = { "cool", 18, 1, 10000 },
	{ 0 },
};

struct note {
	double loads, stores;
	u32 since; /* the window in which it joined its list */
	bool is_hot;
};

static double stores_of(const struct window *window, size_t index)
{
	return window->writes ? window->writes[index] : 0;
}

/* How often the largest counter passes the limit within this window. */
static double count_coolings(const struct placer *placer, double scale)
{
	const struct placer_state *state = placer->state;
	const struct note *notes = state->notes;
	double most = 0, limit = state->knobs[COOL];

	for (size_t i = 0; i < placer->nr_pages; i++) {
		double stores = stores_of(state->window, i);
		double loads = state->window->counts[i] - stores;

		most = MAX(most, notes[i].loads + scale * loads);
		most = MAX(most, notes[i].stores + scale * stores);
	}
	return ceil(MAX(most - limit, 0) / (limit / 2));
}

static void choose(struct placer *placer)
{
	const struct placer_state *state = placer->state;
	double scale = samples_per_count(placer, state->knobs[SAMPLES]);
	double coolings = count_coolings(placer, scale);
	double kept = exp2(-coolings);
	struct note *note = state->notes;

	/*
	 * Evenly spaced coolings leave this much of the window's own samples.
	 */
	scale *= (2 - kept) / (coolings + 1);
	for (size_t i = 0; i < placer->nr_pages; i++, note++) {
		double stores = stores_of(state->window, i);
		bool is_hot;

		note->loads = kept * note->loads +
			      scale * (state->window->counts[i] - stores);
		note->stores = kept * note->stores + scale * stores;
		is_hot = note->loads >= state->knobs[HOT_LOADS] ||
			 note->stores >= state->knobs[HOT_STORES];
		if (is_hot != note->is_hot || placer->pages[i].since_moved == 1)
			note->since = (u32)state->nr_windows;
		note->is_hot = is_hot;
		placer->scores[i] = is_hot ? -(s64)note->since : note->since;
		list_add_if(&placer->promote, i,
			    is_hot && can_leave(placer, i, FAR));
		list_add_if(&placer->demote, i,
			    !is_hot && can_leave(placer, i, NEAR));
	}
	choose_among_lists(placer, 0);
}

const struct tier_baseline hemem_baseline = {
	.name = "hemem",
	.knobs = knobs,
	.note_bytes = sizeof(struct note),
	.choose = choose,
};
