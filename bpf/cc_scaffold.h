/* SPDX-License-Identifier: MIT */
/*
 * The code around a congestion control policy, for the simulator and the kernel
 * alike. It keeps one flow's features, and bounds the policy's answers so that
 * no policy can harm the network. For each acknowledgement:
 *
 *	cc_observe(flow, settings, ack);
 *	packets = cc_bound_window(flow, cwnd(&flow->ctx));
 *	rate = cc_bound_pacing(flow, pacing_rate(&flow->ctx));
 */
#ifndef WHET_CC_SCAFFOLD_H
#define WHET_CC_SCAFFOLD_H

#include <whet/cc.h>

#include "bpf/arithmetic.h"

#define CC_FLOOR_PACKETS 4
#define CC_CEILING_PACKETS (1 << 18)
#define CC_MAX_PACING_RATE (1LL << 36)

/* A probe that does not find the old minimum lasts at least this long. */
#define CC_PROBE_US 200000
#define CC_PROBE_ROUNDS 3
/* A queue that stands this long gets a probe, to tell whose it is. */
#define CC_STANDING_PROBE_US 1000000
#define CC_BASE_RTT_WINDOWS 4
#define CC_MAX_RATE_ROUNDS 5

/* Loss is heavy above a tenth of a span: whole rounds of 32 packets or more. */
#define CC_SPAN_PACKETS 32
#define CC_HEAVY_LOSS_DIVISOR 10
#define CC_LASTING_SPANS 2
/* A receiver repeats one ECN mark for a whole round, which may touch two. */
#define CC_LASTING_MARKED_SPANS 4

struct cc_settings {
	s64 min_rtt_window_us;
	s64 empty_queue_us;
	s64 rate_rounds; /* 0: mean_delivery_rate is not read */
	_Bool keeps_history;
	_Bool probes;
	_Bool probes_standing; /* standing_us is read */
};

/* What TCP knows after an acknowledgement. Counts are in packets. */
struct cc_ack {
	s64 now_us;
	s64 rtt_us; /* not positive where there is no sample */
	s64 srtt_us;
	s64 interval_us; /* of the rate sample; likewise */
	u32 mss;
	u32 acked;
	u32 lost;
	u32 marked;
	u32 inflight;
	u32 prior_inflight;
	u32 delivered;	     /* since the flow began */
	u32 prior_delivered; /* when the newest acknowledged packet was sent */
	u8 state;
	_Bool rate_app_limited; /* the rate sample may be too low */
	_Bool has_unsent;
};

/* An extreme over two adjacent periods, which gives a sliding window. */
struct cc_pair {
	s64 latest;
	s64 previous;
};

struct cc_flow {
	struct cc_ctx ctx;

	s64 now_us;
	s64 loss_at_us;

	s64 min_rtt_at_us;
	s64 base_rtt_at_us;

	struct cc_pair round_rtt;
	struct cc_pair round_inflight;
	struct cc_pair base_rtt;
	struct cc_pair max_rate;
	s64 round_lost;
	u32 round_end; /* in packets delivered */

	/* What TCP may use: ctx.cwnd, but for probes and time-outs. */
	s64 allowed;

	s64 probe_window; /* 0 between probes */
	s64 probe_at_us;
	s64 probe_round;
	s64 probe_rtt_us;
	_Bool standing_probed;

	s64 loss_limit; /* 0: none */
	u32 spans;	/* that have ended */
	u32 span_packets;
	u32 span_lost;
	u32 span_marked;
	u32 lossy_spans; /* in a row */
	u32 marked_spans;

	_Bool idle; /* nothing is in flight, or waiting to be sent */
};

/* @flow is zeroed. @rtt_us is the handshake's, or 0. */
WHET_INLINE void cc_start(struct cc_flow *flow, s64 now_us, s64 rtt_us,
			  s64 window_bytes)
{
	flow->ctx.cwnd = flow->allowed = window_bytes;
	flow->ctx.rtt_us = flow->ctx.recent_rtt_us = rtt_us;
	flow->ctx.min_rtt_us = flow->ctx.base_rtt_us = rtt_us;
	flow->base_rtt.latest = rtt_us;
	flow->now_us = flow->loss_at_us = now_us;
	flow->min_rtt_at_us = flow->base_rtt_at_us = now_us;
}

/* TCP begins a repair: after a loss, an ECN mark or a time-out. */
WHET_INLINE void cc_congested(struct cc_flow *flow)
{
	flow->ctx.loss_cwnd = flow->ctx.cwnd;
}

WHET_INLINE void cc_timed_out(struct cc_flow *flow)
{
	flow->ctx.cwnd = flow->allowed = flow->ctx.mss;
}

/* The lesser time, where 0 stands for none. */
WHET_INLINE s64 cc_least(s64 a, s64 b)
{
	return (u64)a - 1 < (u64)b - 1 ? a : b;
}

WHET_INLINE void cc_rotate(struct cc_pair *pair)
{
	pair->previous = pair->latest;
	pair->latest = 0;
}

WHET_INLINE void cc_push(s64 *history, s64 value)
{
	for (int i = CC_HISTORY - 1; i > 0; i--)
		history[i] = history[i - 1];
	history[0] = value;
}

WHET_INLINE u32 cc_streak(const struct cc_flow *flow, u32 streak, u32 packets)
{
	return packets * CC_HEAVY_LOSS_DIVISOR > flow->span_packets ?
		       streak + 1 :
		       0;
}

/*
 * Lasting heavy loss imposes a limit, which then lifts by a sixteenth a span.
 * So do marks: a policy that ignores them must not starve those that heed them.
 */
WHET_INLINE void cc_judge_span(struct cc_flow *flow)
{
	flow->lossy_spans = cc_streak(flow, flow->lossy_spans, flow->span_lost);
	flow->marked_spans = cc_streak(flow, flow->marked_spans,
				       flow->span_marked);
	flow->span_packets = flow->span_lost = flow->span_marked = 0;
	flow->spans++;

	if (flow->lossy_spans >= CC_LASTING_SPANS ||
	    flow->marked_spans >= CC_LASTING_MARKED_SPANS) {
		flow->loss_limit = flow->allowed - (flow->allowed >> 2);
	} else if (flow->loss_limit && !flow->lossy_spans) {
		flow->loss_limit += (flow->loss_limit >> 4) + flow->ctx.mss;
		if (flow->loss_limit > 2 * flow->ctx.cwnd)
			flow->loss_limit = 0;
	}
}

WHET_INLINE void cc_end_round(struct cc_flow *flow,
			      const struct cc_settings *settings)
{
	struct cc_ctx *c = &flow->ctx;

	if (settings->keeps_history && c->round) {
		cc_push(c->past_rtt_us, flow->round_rtt.latest ?
						flow->round_rtt.latest :
						c->rtt_us);
		cc_push(c->past_rate, c->delivery_rate);
		cc_push(c->past_cwnd, c->cwnd);
		cc_push(c->past_lost, flow->round_lost);
	}
	flow->round_lost = 0;
	cc_rotate(&flow->round_rtt);
	cc_rotate(&flow->round_inflight);
	/* A probe's low rate says nothing of the link. */
	if (!((u64)++c->round % CC_MAX_RATE_ROUNDS) && flow->max_rate.latest &&
	    !flow->probe_window)
		cc_rotate(&flow->max_rate);
	if (flow->span_packets >= CC_SPAN_PACKETS)
		cc_judge_span(flow);
}

WHET_INLINE _Bool cc_probe_is_due(const struct cc_flow *flow,
				  const struct cc_settings *settings)
{
	const struct cc_ctx *c = &flow->ctx;

	/* During a repair, sending so little would end in a time-out. */
	if (c->state != CC_OPEN || c->app_limited)
		return 0;
	/* A policy that takes its own queue for a rival's keeps it full. */
	if (settings->probes_standing && !flow->standing_probed &&
	    c->standing_us > CC_STANDING_PROBE_US)
		return 1;
	return flow->now_us - flow->min_rtt_at_us > settings->min_rtt_window_us;
}

/*
 * A minimum that has not been seen again for a whole window may be out of date,
 * or hidden by the flow's own queue. Half a bandwidth-delay product in flight
 * drains that queue. Flows that share a link last saw the minimum together, so
 * they also probe together.
 */
WHET_INLINE void cc_track_min_rtt(struct cc_flow *flow,
				  const struct cc_settings *settings)
{
	struct cc_ctx *c = &flow->ctx;
	s64 now_us = flow->now_us, product;

	c->min_rtt_us = cc_least(c->min_rtt_us, c->rtt_us);
	if (c->rtt_us <= c->min_rtt_us + (c->min_rtt_us >> 4) ||
	    !settings->probes) {
		flow->min_rtt_at_us = now_us;
		flow->probe_window = 0;
	} else if (flow->probe_window) {
		flow->probe_rtt_us = whet_min(flow->probe_rtt_us, c->rtt_us);
		if (now_us - flow->probe_at_us < CC_PROBE_US ||
		    c->round - flow->probe_round < CC_PROBE_ROUNDS)
			return;
		c->min_rtt_us = flow->probe_rtt_us;
		flow->min_rtt_at_us = now_us;
		flow->probe_window = 0;
	} else if (cc_probe_is_due(flow, settings)) {
		product = (s64)((u64)c->max_delivery_rate * c->min_rtt_us /
				1000000);
		flow->probe_window = whet_max(whet_min(product, c->cwnd) >> 1,
					      CC_FLOOR_PACKETS * c->mss);
		flow->probe_at_us = now_us;
		flow->probe_round = c->round;
		flow->probe_rtt_us = c->rtt_us;
		flow->standing_probed = 1;
	}
}

WHET_INLINE void cc_track_rtt(struct cc_flow *flow,
			      const struct cc_settings *settings, s64 rtt_us)
{
	struct cc_ctx *c = &flow->ctx;

	c->rtt_us = rtt_us;
	flow->round_rtt.latest = cc_least(flow->round_rtt.latest, rtt_us);
	c->recent_rtt_us = cc_least(flow->round_rtt.latest,
				    flow->round_rtt.previous);

	if (flow->now_us - flow->base_rtt_at_us >
	    CC_BASE_RTT_WINDOWS * settings->min_rtt_window_us) {
		cc_rotate(&flow->base_rtt);
		flow->base_rtt_at_us = flow->now_us;
	}
	flow->base_rtt.latest = cc_least(flow->base_rtt.latest, rtt_us);
	c->base_rtt_us = cc_least(flow->base_rtt.latest,
				  flow->base_rtt.previous);
	if (rtt_us <=
	    c->base_rtt_us + (c->base_rtt_us >> 3) + settings->empty_queue_us) {
		c->standing_us = 0;
		flow->standing_probed = 0;
	}
	cc_track_min_rtt(flow, settings);
}

WHET_INLINE void cc_track_rate(struct cc_flow *flow,
			       const struct cc_settings *settings,
			       const struct cc_ack *ack, s64 elapsed_us)
{
	struct cc_ctx *c = &flow->ctx;
	u64 bytes = (u64)(ack->delivered - ack->prior_delivered) * ack->mss;
	s64 rate = (s64)(bytes * 1000000 / (u64)ack->interval_us);
	s64 span_us = settings->rate_rounds * c->min_rtt_us;

	if (ack->rate_app_limited && rate < c->delivery_rate)
		return;
	c->delivery_rate = rate;
	flow->max_rate.latest = whet_max(flow->max_rate.latest, rate);
	c->max_delivery_rate = whet_max(flow->max_rate.latest,
					flow->max_rate.previous);
	if (span_us)
		c->mean_delivery_rate +=
			whet_div(whet_mul(rate - c->mean_delivery_rate,
					  whet_min(elapsed_us, span_us)),
				 span_us);
}

/* Bring flow->ctx up to date. */
WHET_INLINE void cc_observe(struct cc_flow *flow,
			    const struct cc_settings *settings,
			    const struct cc_ack *ack)
{
	struct cc_ctx *c = &flow->ctx;
	s64 elapsed_us = ack->now_us - flow->now_us, mss = ack->mss;

	flow->now_us = ack->now_us;
	c->mss = mss;
	/* An idle flow has built no queue, and has had no chance to see one. */
	if (flow->idle)
		flow->min_rtt_at_us += elapsed_us;
	else /* A silence of more than a round is an outage, and not a queue. */
		c->standing_us += whet_min(elapsed_us, c->recent_rtt_us);
	flow->idle = !ack->inflight && !ack->has_unsent;
	c->acked = ack->acked * mss;
	c->lost = ack->lost * mss;
	c->marked = ack->marked * mss;
	c->inflight = ack->inflight * mss;
	c->srtt_us = ack->srtt_us;
	c->state = ack->state;
	c->app_limited = !ack->has_unsent &&
			 (ack->prior_inflight + 1) * mss <= flow->allowed;

	if (ack->acked && (s32)(ack->prior_delivered - flow->round_end) >= 0) {
		flow->round_end = ack->delivered;
		cc_end_round(flow, settings);
	}
	flow->round_inflight.latest = whet_max(flow->round_inflight.latest,
					       ack->prior_inflight * mss);
	flow->round_lost += c->lost;
	flow->span_packets += ack->acked + ack->lost;
	flow->span_lost += ack->lost;
	flow->span_marked += ack->marked;
	if (ack->lost)
		flow->loss_at_us = ack->now_us;

	if (ack->rtt_us > 0)
		cc_track_rtt(flow, settings, ack->rtt_us);
	if (ack->interval_us > 0)
		cc_track_rate(flow, settings, ack, elapsed_us);
	c->since_loss_us = ack->now_us - flow->loss_at_us;
}

/* Take the policy's @wanted bytes, and give the packets that TCP may use. */
WHET_INLINE u32 cc_bound_window(struct cc_flow *flow, s64 wanted)
{
	struct cc_ctx *c = &flow->ctx;
	/* As in slow start: the window at most doubles in a round. */
	s64 reach = flow->allowed + c->acked;
	s64 used = whet_max(flow->round_inflight.latest,
			    flow->round_inflight.previous);
	s64 most = c->cwnd;

	if (!c->app_limited && !flow->probe_window)
		most = whet_max(most, whet_min(reach, 2 * used));
	most = cc_least(whet_min(most, CC_CEILING_PACKETS * c->mss),
			flow->loss_limit);
	c->cwnd = whet_max(whet_min(wanted, most), CC_FLOOR_PACKETS * c->mss);
	flow->allowed = cc_least(whet_min(c->cwnd, reach), flow->probe_window);
	return (u32)whet_max((s64)whet_udiv(flow->allowed, c->mss), 1);
}

WHET_INLINE s64 cc_rate_of(const struct cc_flow *flow, s64 bytes_a_round)
{
	return (s64)((u64)bytes_a_round * 1000000 /
		     (u64)whet_max(flow->ctx.srtt_us, 1));
}

/* The most at which an idle flow starts again, so that it sends no burst. */
WHET_INLINE s64 cc_restart_rate(const struct cc_flow *flow)
{
	return cc_rate_of(flow, 2 * flow->allowed) + 1;
}

/* Take the policy's @wanted bytes a second, and give what TCP may use. */
WHET_INLINE s64 cc_bound_pacing(const struct cc_flow *flow, s64 wanted)
{
	return whet_clamp(
		wanted, cc_rate_of(flow, CC_FLOOR_PACKETS * flow->ctx.mss) + 1,
		flow->idle ? cc_restart_rate(flow) : CC_MAX_PACING_RATE);
}

/* Reno as a policy: what a flow falls back to. */
WHET_INLINE s64 cc_reno(const struct cc_ctx *c)
{
	s64 threshold = c->loss_cwnd >> 1;

	if (c->state == CC_RECOVERY)
		return whet_min(c->cwnd, threshold);
	if (!threshold || c->cwnd < threshold)
		return c->cwnd + c->acked;
	return c->cwnd +
	       (s64)whet_udiv(c->acked * c->mss + c->cwnd - 1, c->cwnd);
}

#endif
