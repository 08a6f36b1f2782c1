/* SPDX-License-Identifier: MIT */
/* A packet-level simulator of TCP flows that share one bottleneck. */
#ifndef WHET_CC_SIM_SIM_H
#define WHET_CC_SIM_SIM_H

#include "tasks/cc/sim/algorithm.h"
#include "tasks/cc/sim/timeline.h"

#define SIM_MAX_FLOWS 8

/* Without jitter, a search finds policies that fail on real networks. */
static inline s64 sim_default_jitter_us(s64 rtt_us)
{
	return MIN(1500, rtt_us / 4);
}

struct sim_flow {
	const struct cc_algorithm *algorithm; /* NULL after the last flow */
	const struct native_policy *policy;
	s64 start_us;
};

struct sim_setup {
	struct cc_path path;
	s64 jitter_us; /* each acknowledgement is late by up to this */
	s64 settle_us; /* simulated before the duration, and not measured */
	/* The first is under test; flow_bytes concerns it alone. */
	struct sim_flow flows[SIM_MAX_FLOWS];
	struct timeline *timeline; /* to fill in, or NULL; not with settle_us */
};

/* The same setup always gives the same figures. */
struct cc_stats sim_run(const struct sim_setup *setup);

#endif
