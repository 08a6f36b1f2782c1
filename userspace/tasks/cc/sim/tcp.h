/* SPDX-License-Identifier: MIT */
/*
 * One simulated connection: a sender with SACK recovery, a tail-loss probe,
 * time-outs and pacing, and a receiver with Linux's delayed acknowledgements.
 */
#ifndef WHET_CC_SIM_TCP_H
#define WHET_CC_SIM_TCP_H

#include "tasks/cc/sim/sim.h"
#include "tasks/cc/sim/network.h"

#define NEVER S64_MAX

/* One transmission. Packets are numbered as sent, so a number is not reused. */
struct packet {
	s64 sent_us;
	s64 ack_us; /* when its acknowledgement arrives; 0: it has none */
	/* For the rate sample. */
	s64 delivered_us;
	s64 first_sent_us;
	u32 delivered;
	u32 first_number; /* of the first transmission of its data */
	bool dropped;
	bool duplicate; /* its data had arrived, or was on its way */
	bool app_limited;
};

struct receiver {
	s64 last_arrival_us;
	s64 last_ack_us;
	s64 delayed_until_us; /* 0 unless one packet waits for a second */
	u32 delayed_number;
	u32 quick_acks;
	u32 holes;
	s64 missing; /* packets of a finite flow */
};

struct connection {
	s64 next_event_us;
	s64 started_us;
	s64 completed_us; /* 0 until a finite flow has all arrived */
	bool own;

	/* A ring of the packets from oldest to next. */
	struct packet *packets;
	u32 mask;
	u32 oldest, next;
	u32 acking; /* the first of them to be acknowledged, or next */
	u32 inflight;
	s64 unsent;

	/* The first numbers of lost data, oldest first. */
	u32 *lost;
	u32 nr_lost, nr_resent;
	u32 newly_lost; /* since the last acknowledgement */
	u32 holes;	/* found lost, and not yet acknowledged */
	u32 old_holes;	/* of those, sent before repair_end */
	u32 repair_end;
	enum cc_state state;
	bool needless_timeout;

	s64 srtt_us, deviation_us, min_rtt_us;
	s64 timer_us;
	s64 pace_us; /* nothing may be sent earlier */
	int backoff;
	bool probed;

	u32 delivered;
	s64 delivered_us, first_sent_us;

	struct receiver receiver;
	const struct cc_algorithm *algorithm;
	struct cc_controller controller;
};

/*
 * @connection is zeroed, or was used before. @bytes is 0 for an endless flow.
 */
void connection_open(struct connection *connection, const struct sim_flow *flow,
		     struct sim_network *net, s64 at_us, s64 bytes, bool own);
/* Handle its events up to @until_us, or until it completes. */
void connection_run(struct connection *connection, struct sim_network *net,
		    s64 until_us);
void connection_free(struct connection *connection);

#endif
