// SPDX-License-Identifier: MIT
/*
 * After Memtis (Lee et al., SOSP 2023), without its splitting of huge pages. A
 * histogram of the pages' counts, in bins by powers of two, sets the threshold
 * at which the hot pages just fit.
 */
#include "tasks/tier/baselines/baseline.h"

#define BINS 16

enum {
	SAMPLES,
	ADAPT,
	COOL,
	FILL,
	WARM,
	FREE
};

static const struct knob knobs[] = {
	[SAMPLES] = { "samples", 1, 0.01, 1000 },
	/* In samples a page: 100,000 and 2,000,000 over 64 GiB. */
	[ADAPT] = { "adapt", 3, 0.01, 1000 },
	[COOL] = { "cool", 61, 0.1, 10000 },
	[FILL] = { "fill", 0.97, 0.5, 1 },
	[WARM] = { "warm", 0.75, 0.01, 1 },
	[FREE] = { "free", 0.02, 0.0001, 0.5 },
	{ 0 },
};

struct memory {
	double since_adapting, since_cooling; /* in samples a page */
	int hot_bin;			      /* the lowest; 0 at first */
	bool has_cooled;		      /* since it was set */
	bool has_warm_bin;
};

static int bin_of(double count)
{
	return MIN(63 - __builtin_clzll((u64)count + 1), BINS - 1);
}

static void adapt(const struct placer *placer, struct memory *m)
{
	const struct placer_state *state = placer->state;
	double room = state->knobs[FILL] * (double)state->fast_pages;
	double histogram[BINS] = { 0 }, hot = 0;
	const double *counts = state->notes;
	int bin = BINS;

	for (size_t i = 0; i < placer->nr_pages; i++)
		histogram[bin_of(counts[i])]++;
	while (bin > 1 && hot + histogram[bin - 1] <= room)
		hot += histogram[--bin];
	if (bin >= m->hot_bin)
		m->hot_bin = bin;
	else if (m->has_cooled)
		m->hot_bin--;
	m->has_warm_bin = hot < state->knobs[WARM] * room;
	m->has_cooled = false;
	m->since_adapting = 0;
}

static void count_samples(const struct placer *placer, struct memory *m)
{
	const struct placer_state *state = placer->state;
	double samples = state->knobs[SAMPLES], kept = 1;
	double scale = samples_per_count(placer, samples);
	double *counts = state->notes;

	if (m->since_cooling >= state->knobs[COOL]) {
		kept = 0.5;
		m->since_cooling = 0;
		m->has_cooled = true;
	}
	for (size_t i = 0; i < placer->nr_pages; i++)
		counts[i] = kept * counts[i] + scale * state->window->counts[i];
	m->since_cooling += samples;
	m->since_adapting += samples;
	if (!m->hot_bin || m->has_cooled ||
	    m->since_adapting >= state->knobs[ADAPT])
		adapt(placer, m);
}

static void choose(struct placer *placer)
{
	const struct placer_state *state = placer->state;
	struct memory *m = state->memory;
	const double *counts = state->notes;
	int safe_bin;

	count_samples(placer, m);
	for (size_t i = 0; i < placer->nr_pages; i++) {
		placer->scores[i] = bin_of(counts[i]);
		list_add_if(&placer->promote, i,
			    placer->scores[i] >= m->hot_bin &&
				    can_leave(placer, i, FAR));
	}
	/* Warm pages stay, unless hot ones wait. */
	safe_bin = m->hot_bin - (m->has_warm_bin && !placer->promote.count);
	for (size_t i = 0; i < placer->nr_pages; i++)
		list_add_if(&placer->demote, i,
			    placer->scores[i] < safe_bin &&
				    can_leave(placer, i, NEAR));
	choose_among_lists(placer, (size_t)(state->knobs[FREE] *
					    (double)state->fast_pages));
}

const struct tier_baseline memtis_baseline = {
	.name = "memtis",
	.knobs = knobs,
	.memory_bytes = sizeof(struct memory),
	.note_bytes = sizeof(double),
	.choose = choose,
};
