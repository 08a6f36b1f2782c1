/* SPDX-License-Identifier: MIT */
/*
 * What the programs for struct_ops and for the module's hook share. This
 * follows the lowered policy and its WHET_ macros: see policy/standalone.h.
 */
#ifndef WHET_CC_POLICY_H
#define WHET_CC_POLICY_H

#include "bpf/cc_control.h"
#include "bpf/cc_record.h"
#include "bpf/cc_scaffold.h"

char whet_license[] SEC("license") = "Dual MIT/GPL";

volatile struct cc_control whet_control SEC(CC_CONTROL_SECTION) = {
	.version = CC_CONTROL_VERSION,
	.name = WHET_NAME,
};

/* Callers would not pass an argument that clang can see to be unused. */
#define KEEP(argument) __asm__ volatile("" : "+r"(argument))

/* Verified apart, so that the policy's paths do not multiply the scaffold's. */
WHET_SEPARATE s64 whet_cwnd(const struct cc_ctx *c)
{
	KEEP(c);
	return c ? policy_cwnd(c) : 0;
}

#if WHET_HAS_pacing_rate
WHET_SEPARATE s64 whet_pacing_rate(const struct cc_ctx *c)
{
	KEEP(c);
	return c ? policy_pacing_rate(c) : 0;
}
#else
#define whet_pacing_rate(c) 0
#endif

#define WHET_READS_HISTORY                               \
	(WHET_READS_past_rtt_us | WHET_READS_past_rate | \
	 WHET_READS_past_cwnd | WHET_READS_past_lost)

WHET_INLINE struct cc_settings whet_settings(_Bool is_reno)
{
	return (struct cc_settings){
		.min_rtt_window_us = WHET_SETTING_min_rtt_window_ms * 1000,
		.empty_queue_us = WHET_SETTING_empty_queue_us,
		.rate_rounds = WHET_READS_mean_delivery_rate *
			       WHET_SETTING_rate_rounds,
		.keeps_history = WHET_READS_HISTORY,
		.probes = !is_reno,
		.probes_standing = WHET_READS_standing_us,
	};
}

#endif
