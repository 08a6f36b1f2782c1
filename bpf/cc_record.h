/* SPDX-License-Identifier: MIT */
/*
 * Keeps a loaded policy's record, and trips the watchdog for all of its flows.
 * Each processor counts for itself; only a harmed flow has them added up.
 */
#ifndef WHET_CC_RECORD_H
#define WHET_CC_RECORD_H

#include "bpf/cc_health.h"
#include "bpf/kernel.h"

#define MOST_PROCESSORS 8192

volatile struct cc_health whet_health SEC(CC_HEALTH_SECTION) = {
	.version = CC_HEALTH_VERSION,
	.share = CC_DEFAULT_SHARE,
	.source_hash = WHET_SOURCE_HASH,
};

struct {
	int (*type)[BPF_MAP_TYPE_PERCPU_ARRAY];
	int (*max_entries)[1];
	u32 *key;
	struct cc_tally *value;
} whet_tally SEC(".maps");

/* Whether every flow is to run Reno. */
WHET_INLINE _Bool whet_stands_down(void)
{
	u64 expires_at_us = whet_health.expires_at_us;

	return whet_health.tripped_at_us ||
	       (expires_at_us && bpf_ktime_get_ns() / 1000 >= expires_at_us);
}

/* Nonzero ends the loop. */
static long add_processor(u32 processor, struct cc_turnout *turnout)
{
	u32 key = 0;
	const struct cc_tally *tally =
		bpf_map_lookup_percpu_elem(&whet_tally, &key, processor);

	if (tally)
		cc_turnout_add(turnout, tally);
	return !tally;
}

WHET_INLINE void trip_if_due(const struct cc_news *news)
{
	struct cc_turnout turnout = cc_turnout_at(news->now_us);
	struct cc_census total;

	bpf_loop(MOST_PROCESSORS, add_processor, &turnout, 0);
	total = cc_turnout_total(&turnout);
	if (!cc_share_is_reached(&total, whet_health.share) ||
	    whet_health.tripped_at_us)
		return;
	whet_health.flows = total.flows;
	whet_health.harmed = total.harmed;
	whet_health.evidence = news->evidence;
	whet_health.tripped_at_us = news->now_us;
}

WHET_SEPARATE int whet_record(const struct cc_news *news)
{
	u32 key = 0;
	struct cc_tally *tally = bpf_map_lookup_elem(&whet_tally, &key);

	if (!tally || !news)
		return 0;
	cc_tally_add(tally, news);
	if (news->fault_is_new && whet_health.share)
		trip_if_due(news);
	return 0;
}

#endif
