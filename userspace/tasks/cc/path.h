/* SPDX-License-Identifier: MIT */
/* One experiment and its outcome, alike in the simulator and in the kernel. */
#ifndef WHET_CC_PATH_H
#define WHET_CC_PATH_H

#include "tasks/cc/link/link.h"

/*
 * sender -> half the round trip -> random loss -> drop-tail queue -> link ->
 * receiver. Acknowledgements take the other half, and are never lost.
 */
struct cc_path {
	const struct link *link;
	s64 rtt_us;
	s64 queue_packets;
	double loss; /* the probability for each data packet */
	s64 duration_us;
	/* 0: one endless flow. Else flows of this size, one after another. */
	s64 flow_bytes;
	u64 seed;
};

/*
 * Of the flow under test, over the duration that follows its first data
 * packet, slow start included. Headers and retransmissions count as use. No
 * figure is NaN: what has no samples is 0.
 */
struct cc_stats {
	double utilization; /* of the link's opportunities */
	double throughput_mbps;
	double mean_queue_ms; /* over delivered packets */
	double p95_queue_ms;
	double loss_rate; /* of the packets sent, for either cause */
	double share;	  /* of what all flows delivered; 1 when alone */
	/*
	 * With flow_bytes, the mean time from a flow's first write to the
	 * arrival of its last byte. A flow that the end cuts short counts, with
	 * its age, only where that raises the mean.
	 */
	double completion_ms;
	bool trips_watchdog; /* if loaded, it would have given way to Reno */
};

#endif
