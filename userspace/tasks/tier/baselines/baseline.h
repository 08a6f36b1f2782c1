/* SPDX-License-Identifier: MIT */
/* The known placement policies. Each is a file, and a line in table.c. */
#ifndef WHET_TASKS_TIER_BASELINES_BASELINE_H
#define WHET_TASKS_TIER_BASELINES_BASELINE_H

#include "tasks/tier/placer_state.h"

struct tier_baseline {
	const char *name;
	const struct knob *knobs; /* may be NULL */
	/* Of placer_state's memory and notes, which begin as zeroes. */
	size_t memory_bytes, note_bytes;
	void (*start)(struct placer *placer); /* optional */
	/* Fill in the placer's two lists. Its scores are free for any use. */
	void (*choose)(struct placer *placer);
};

extern const struct tier_baseline first_touch_baseline, tpp_baseline,
	hemem_baseline;
extern const struct tier_baseline memtis_baseline, arms_baseline, sum_baseline;
/* Ranks by scores that the simulator draws from the future. */
extern const struct tier_baseline oracle_baseline;

/* The rivals, without the oracle; ends with NULL. */
extern const struct tier_baseline *const tier_baselines[];

/* @spec may carry constants. NULL if there is none. */
const struct tier_baseline *tier_baseline_find(const char *spec);

/*
 * The samples that one count of this window stands for. Published thresholds
 * assume programs of some 64 GiB, in which the mean 2 MiB page gets about one
 * sample a window; @mean_samples keeps that so at any footprint and page size.
 */
static inline double samples_per_count(const struct placer *placer,
				       double mean_samples)
{
	const struct tier_round *round = &placer->round;

	return mean_samples * round->weights[round->latest] /
	       (double)MAX(round->ctx.mean_heat, 1);
}

#endif
