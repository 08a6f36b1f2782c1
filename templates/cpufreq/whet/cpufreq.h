/* SPDX-License-Identifier: MIT */
/*
 * The clock frequency of one processor. A policy is called at each tick of 1
 * ms. Like a kernel, it sees how busy the processor was, but not how much work
 * waits. Utilization is in MHz: the frequency that would just have kept up.
 */
#ifndef WHET_CPUFREQ_H
#define WHET_CPUFREQ_H

#include <whet/policy.h>

/* A unit in brackets lets the built-in generator use the feature. */
struct cpufreq_ctx {
	/* [mhz] The frequency now. */
	s64 current_mhz;
	/* [mhz] The lowest operating point. */
	s64 min_mhz;
	/* [mhz] The highest. */
	s64 max_mhz;
	/* [mhz] The scheduler's utilization (PELT); it halves in 32 ms. */
	s64 util;
	/* [mhz] While there is work, what util was as the last bursts ended. */
	s64 util_est;
	/* [percent] Busy time in the last tick. */
	s64 tick_load;
	/* [percent] Busy time in the last whole period of sampling_ms. */
	s64 load;
	/* [jobs] Running or waiting. */
	s64 runnable;
	/* [ms] Since the processor was last idle: the length of this burst. */
	s64 busy_ms;
	/* [ms] Since it was last busy. */
	s64 idle_ms;
	/* [ms] How long the last burst would have taken at max_mhz. */
	s64 last_burst_ms;
	/* [ms] A moving average of that, with a gain of 1/8. */
	s64 mean_burst_ms;
	/* [ms] Since the frequency last changed. */
	s64 held_ms;
};

/*
 * A policy may define this setting, as in "const s64 sampling_ms = 4;".
 *
 * sampling_ms: the period over which load is measured.
 */

/* [mhz] The frequency wanted. It is rounded up to an operating point. */
s64 frequency(const struct cpufreq_ctx *c);

#endif
