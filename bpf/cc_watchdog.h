/* SPDX-License-Identifier: MIT */
/*
 * Judges whether a policy harms one flow, for the simulator and the kernel
 * alike. It only looks: whoever calls it decides whether Reno takes over. After
 * the scaffold has bounded the answers to an acknowledgement:
 *
 *	cc_watch(watch, flow, answers);
 *
 * Loss and slowness may as well be the link's doing, so each fault needs both
 * an answer that explains the harm, and a sign that the link does not.
 */
#ifndef WHET_CC_WATCHDOG_H
#define WHET_CC_WATCHDOG_H

#include "bpf/cc_health.h"
#include "bpf/cc_scaffold.h"

#define CC_STALL_US 5000000
/* With an eighth of the RTT, what timers and interrupts may add to it. */
#define CC_NOISE_US 250

#define CC_FLOOD_US 3000000
/* A span that is the policy's fault takes this many others to forget. */
#define CC_BLAME 16
#define CC_GUILT (4 * CC_BLAME)
/* Over all that time, though the scaffold holds it back. */
#define CC_FLOOD_LOSS_DIVISOR 20
/* Random loss spares a run that would hold so many losses once in e^12. */
#define CC_MISSING_LOSSES 12

/* As the policy gave them, before any bound. */
struct cc_answers {
	s64 window;
	s64 rate;
	_Bool paces;
};

/* A stretch of time in which heavy loss keeps coming back. */
struct cc_flood {
	s64 began_us;
	s64 bytes;
	s64 lost_bytes;
	s64 lossless_bytes; /* in a row */
	s64 longest_lossless_bytes;
	s32 queued_spans; /* of the blamed ones, less the others */
	u32 blame;	  /* at 0, it is over */
};

struct cc_watch {
	struct cc_evidence evidence;
	s64 now_us;
	s64 window; /* after the acknowledgement before */
	s64 stalled_us;
	struct cc_flood flood;

	u32 span;
	u32 excused_spans;
	/* This span's greedy answers, less the others in the same state. */
	s32 grows_in_repair;
	s32 never_yields; /* in a repair, above the window that lost */
	s32 doubles_after;
};

WHET_INLINE s32 cc_vote(_Bool yes)
{
	return yes ? 1 : -1;
}

WHET_INLINE _Bool cc_shows_queue(const struct cc_ctx *c)
{
	return c->recent_rtt_us >
	       c->base_rtt_us + (c->base_rtt_us >> 3) + CC_NOISE_US;
}

/* Where a link all but stops, recent_rtt_us shows it only two rounds later. */
WHET_INLINE _Bool cc_ack_is_late(const struct cc_ctx *c)
{
	return c->rtt_us > 2 * c->recent_rtt_us + CC_NOISE_US;
}

WHET_INLINE void cc_find_fault(struct cc_watch *watch, const struct cc_ctx *c,
			       enum cc_fault fault, s64 lasted_us)
{
	watch->evidence = (struct cc_evidence){
		.fault = fault,
		.lasted_ms = (u32)whet_udiv(lasted_us, 1000),
		.rtt_us = (u32)c->srtt_us,
	};
}

WHET_INLINE _Bool cc_asks_for_least(const struct cc_flow *flow,
				    const struct cc_answers *answers)
{
	s64 least = CC_FLOOR_PACKETS * flow->ctx.mss;

	return answers->window <= least ||
	       (answers->paces && answers->rate <= cc_rate_of(flow, least));
}

/*
 * Stalled: data waits, the path shows neither loss nor a queue, and yet the
 * policy asks for no more than the floor.
 */
WHET_INLINE void cc_watch_stall(struct cc_watch *watch,
				const struct cc_flow *flow,
				const struct cc_answers *answers)
{
	const struct cc_ctx *c = &flow->ctx;
	/* A longer silence is an outage, a closed receive window or a pause. */
	s64 elapsed_us = whet_min(flow->now_us - watch->now_us, c->srtt_us);
	s64 used = whet_max(flow->round_inflight.latest,
			    flow->round_inflight.previous);

	if (!cc_asks_for_least(flow, answers) || c->state != CC_OPEN) {
		watch->stalled_us = 0;
	} else if (c->app_limited || used < (CC_FLOOR_PACKETS - 1) * c->mss ||
		   cc_shows_queue(c)) {
		watch->stalled_us = whet_max(watch->stalled_us - 4 * elapsed_us,
					     0);
	} else if (!cc_ack_is_late(c)) {
		watch->stalled_us += elapsed_us;
		if (watch->stalled_us >= CC_STALL_US)
			cc_find_fault(watch, c, CC_STALLED, watch->stalled_us);
	}
}

/* The loss is heavy and lasting, and the policy answers by asking for more. */
WHET_INLINE _Bool cc_span_is_to_blame(const struct cc_watch *watch,
				      const struct cc_flow *flow)
{
	if (watch->excused_spans)
		return 0;
	/* Once the scaffold holds a flood back, heavy loss is seconds apart. */
	if (watch->flood.blame && watch->grows_in_repair > 0 &&
	    watch->never_yields > 0)
		return 1;
	return flow->lossy_spans >= CC_LASTING_SPANS &&
	       (watch->grows_in_repair > 0 || watch->doubles_after > 0);
}

/* Random loss comes without a queue, and does not stop when the flow slows. */
WHET_INLINE _Bool cc_loss_is_congestion(const struct cc_flood *flood, s64 mss)
{
	s64 bytes_a_loss = (s64)whet_udiv(whet_mul(flood->bytes, mss),
					  flood->lost_bytes);

	return flood->queued_spans > 0 ||
	       flood->longest_lossless_bytes >=
		       CC_MISSING_LOSSES * bytes_a_loss;
}

WHET_INLINE void cc_blame_span(struct cc_watch *watch,
			       const struct cc_flow *flow)
{
	struct cc_flood *flood = &watch->flood;
	s64 lasted_us;

	if (!flood->blame)
		*flood = (struct cc_flood){ .began_us = flow->now_us };
	lasted_us = flow->now_us - flood->began_us;
	flood->blame = whet_min(flood->blame + CC_BLAME, CC_GUILT);
	flood->queued_spans += cc_vote(cc_shows_queue(&flow->ctx));
	if (flood->blame < CC_GUILT || lasted_us < CC_FLOOD_US ||
	    flood->lost_bytes * CC_FLOOD_LOSS_DIVISOR < flood->bytes ||
	    !cc_loss_is_congestion(flood, flow->ctx.mss))
		return;
	cc_find_fault(watch, &flow->ctx, CC_LOSSY, lasted_us);
	watch->evidence.loss_permille = (u32)whet_udiv(1000 * flood->lost_bytes,
						       flood->bytes);
}

WHET_INLINE void cc_watch_span(struct cc_watch *watch,
			       const struct cc_flow *flow)
{
	if (cc_span_is_to_blame(watch, flow))
		cc_blame_span(watch, flow);
	else
		watch->flood.blame -= !!watch->flood.blame;
	watch->span = flow->spans;
	watch->grows_in_repair = watch->never_yields = watch->doubles_after = 0;
	watch->excused_spans -= !!watch->excused_spans;
}

WHET_INLINE void cc_watch_loss(struct cc_watch *watch,
			       const struct cc_flow *flow,
			       const struct cc_answers *answers)
{
	const struct cc_ctx *c = &flow->ctx;
	struct cc_flood *flood = &watch->flood;

	if (watch->span != flow->spans)
		cc_watch_span(watch, flow);
	/* An outage loses all that is in flight, whatever the policy. */
	if (c->state == CC_TIMEOUT) {
		watch->excused_spans = CC_LASTING_SPANS;
	} else if (c->state == CC_RECOVERY) {
		watch->grows_in_repair += cc_vote(answers->window >
						  watch->window);
		watch->never_yields += cc_vote(answers->window > c->loss_cwnd);
	} else if (c->acked) {
		watch->doubles_after += cc_vote(answers->window >=
						watch->window + c->acked);
	}
	if (!flood->blame)
		return;
	flood->bytes += c->acked + c->lost;
	flood->lost_bytes += c->lost;
	flood->lossless_bytes = c->lost ? 0 : flood->lossless_bytes + c->acked;
	flood->longest_lossless_bytes = whet_max(flood->longest_lossless_bytes,
						 flood->lossless_bytes);
}

/* @watch starts zeroed. Once it has found a fault, that stays. */
WHET_INLINE void cc_watch(struct cc_watch *watch, const struct cc_flow *flow,
			  const struct cc_answers *answers)
{
	if (watch->evidence.fault)
		return;
	cc_watch_stall(watch, flow, answers);
	cc_watch_loss(watch, flow, answers);
	watch->now_us = flow->now_us;
	watch->window = flow->ctx.cwnd;
}

#endif
