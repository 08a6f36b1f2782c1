/* SPDX-License-Identifier: MIT */
/* What a flow does at its start, and when the link's capacity changes. */
#ifndef WHET_CC_PHASES_H
#define WHET_CC_PHASES_H

#include "tasks/cc/sim/timeline.h"

/* The link alone decides them, so they are the same for every contender. */
enum phase {
	PHASE_START,
	PHASE_RISE,
	PHASE_DROP,
	PHASE_STEADY,
	NR_PHASES,
};

/* Sums over runs, in which each run weighs the same. Start from { 0 }. */
struct phases {
	struct phase_sums {
		double capacity, delivered; /* as shares of a run's capacity */
		double log_queue_us, runs;
	} sums[NR_PHASES];
};

void phases_add(struct phases *phases, const struct timeline *timeline,
		s64 rtt_us);
/* Whether the runs had enough of @phase to tell by. */
bool phase_occurs(const struct phases *phases, enum phase phase);
double phase_utilization(const struct phases *phases, enum phase phase);
/* The geometric mean over the runs, or a slow link would drown the rest. */
double phase_queue_ms(const struct phases *phases, enum phase phase);

#endif
