/* SPDX-License-Identifier: MIT */
/*
 * What a batch of compiled candidates goes through, from the cheapest test to
 * the dearest. Each stage runs on all workers, and its result depends on
 * neither their number nor their timing.
 */
#ifndef WHET_SEARCH_STAGES_H
#define WHET_SEARCH_STAGES_H

#include "search/candidate.h"

struct batch {
	const struct task *task;
	const struct outcome *reference; /* see caution_for() */
	struct candidate **at;
	size_t count;
	/* Later candidates keep their fate, but for proposals at the front. */
	s64 deadline_us;
	bool is_vital; /* runs to its end after an interruption too */
};

/* To FATE_SCREENED. */
int stage_screen(const struct batch *batch);
/* To FATE_EVALUATED. Each one's fitness is exact only above its bar. */
int stage_estimate(const struct batch *batch, const double *bars);
int stage_tune(const struct batch *batch, int steps, u64 seed);
/*
 * To FATE_ADMITTED or FATE_REJECTED: all gates in full, and maybe the verifier.
 */
int stage_judge(const struct batch *batch, bool verify);
/* Replace the simulated training outcomes with real ones. */
int stage_measure(const struct batch *batch);
/* The verifier alone. @reasons, which may be NULL, has an element for each. */
int stage_verify(const struct batch *batch, struct diagnostics *reasons);
/* Give each its diagnosis against the baseline @rival. */
int stage_diagnose(const struct batch *batch, const char *rival);

#endif
