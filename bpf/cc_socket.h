/* SPDX-License-Identifier: MIT */
/*
 * The scaffold on a Linux socket, for struct_ops and the module alike. The
 * kernel's types and tcp_ca_state() come first: from bpf/kernel.h, or from the
 * kernel itself.
 */
#ifndef WHET_CC_SOCKET_H
#define WHET_CC_SOCKET_H

#include "bpf/cc_watchdog.h"

struct cc_socket {
	struct cc_flow flow;
	struct cc_watch watch;
	u64 counted_period; /* the latest, plus one */
	u32 delivered_ce;
	u32 lost;
	_Bool started;
};

WHET_INLINE enum cc_state cc_state_of(const struct tcp_sock *tp)
{
	u8 state = tcp_ca_state((const struct sock *)tp);

	if (state == TCP_CA_Loss)
		return CC_TIMEOUT;
	return state >= TCP_CA_CWR ? CC_RECOVERY : CC_OPEN;
}

/* The flow has a new policy, or the socket a new flow. */
WHET_INLINE void cc_socket_acquit(struct cc_socket *socket)
{
	__builtin_memset(&socket->watch, 0, sizeof(socket->watch));
	socket->counted_period = 0;
}

WHET_INLINE _Bool cc_socket_is_harmed(const struct cc_socket *socket)
{
	return socket->watch.evidence.fault;
}

WHET_INLINE void cc_socket_start(struct cc_socket *socket,
				 const struct tcp_sock *tp,
				 const struct rate_sample *rs)
{
	__builtin_memset(&socket->flow, 0, sizeof(socket->flow));
	cc_socket_acquit(socket);
	cc_start(&socket->flow, (s64)tp->tcp_mstamp, tp->srtt_us >> 3,
		 (s64)tp->snd_cwnd * tp->mss_cache);
	/* This acknowledgement begins round 1. */
	socket->flow.round_end = rs->prior_delivered;
	if (cc_state_of(tp) != CC_OPEN)
		cc_congested(&socket->flow);
	socket->delivered_ce = tp->delivered_ce;
	socket->lost = tp->lost;
	socket->started = 1;
}

WHET_INLINE void cc_socket_observe(struct cc_socket *socket,
				   const struct tcp_sock *tp,
				   const struct rate_sample *rs,
				   const struct cc_settings *settings)
{
	struct cc_ack ack = {
		.now_us = (s64)tp->tcp_mstamp,
		.rtt_us = rs->rtt_us,
		.srtt_us = tp->srtt_us >> 3,
		.interval_us = rs->interval_us,
		.mss = tp->mss_cache,
		.acked = rs->acked_sacked,
		.inflight = tp->packets_out - tp->sacked_out - tp->lost_out +
			    tp->retrans_out,
		.prior_inflight = rs->prior_in_flight,
		.delivered = tp->delivered,
		.prior_delivered = rs->prior_delivered,
		.state = cc_state_of(tp),
		.rate_app_limited = rs->is_app_limited,
		.has_unsent = tp->write_seq != tp->snd_nxt,
	};

	if (!socket->started)
		cc_socket_start(socket, tp, rs);
	/* The sample omits the losses that a time-out finds. */
	ack.lost = ack.state == CC_TIMEOUT ? tp->lost - socket->lost :
					     whet_max(rs->losses, 0);
	ack.marked = tp->delivered_ce - socket->delivered_ce;
	socket->delivered_ce = tp->delivered_ce;
	socket->lost = tp->lost;
	cc_observe(&socket->flow, settings, &ack);
}

/* Take the policy's @wanted bytes. */
WHET_INLINE void cc_socket_set_window(struct cc_socket *socket,
				      struct tcp_sock *tp, s64 wanted)
{
	tp->snd_cwnd = whet_min(cc_bound_window(&socket->flow, wanted),
				tp->snd_cwnd_clamp);
}

WHET_INLINE void cc_set_rate(struct sock *sk, u64 rate, _Bool paced)
{
	u64 limit = sk->sk_max_pacing_rate;

	if (sk->sk_pacing_status != SK_PACING_FQ)
		sk->sk_pacing_status = paced || limit != ~0ULL ?
					       SK_PACING_NEEDED :
					       SK_PACING_NONE;
	sk->sk_pacing_rate = whet_umin(rate, limit);
}

/* Take the policy's @wanted bytes a second. */
WHET_INLINE void cc_socket_pace(const struct cc_socket *socket, struct sock *sk,
				s64 wanted)
{
	cc_set_rate(sk, cc_bound_pacing(&socket->flow, wanted), 1);
}

/*
 * Even unpaced, TCP sizes its bursts by the rate, and fq obeys it. The callback
 * for a flow's first packet after idling has moved between kernels, so pacing
 * for that moment is switched on as the flow runs dry.
 */
WHET_INLINE void cc_socket_leave_unpaced(const struct cc_socket *socket,
					 struct sock *sk)
{
	cc_set_rate(sk, cc_restart_rate(&socket->flow), socket->flow.idle);
}

WHET_INLINE enum cc_decider cc_decider_of(const struct cc_flow *flow,
					  const struct cc_answers *answers)
{
	s64 window = flow->ctx.cwnd;

	if (flow->probe_window && flow->allowed < answers->window)
		return CC_BY_PROBE;
	if (answers->window < window)
		return CC_BY_FLOOR;
	if (answers->window > flow->allowed)
		return flow->loss_limit && window >= flow->loss_limit ?
			       CC_BY_LOSS :
			       CC_BY_GROWTH;
	if (answers->paces &&
	    answers->rate != cc_bound_pacing(flow, answers->rate))
		return CC_BY_PACING;
	return CC_BY_POLICY;
}

/*
 * Last of all, have the watchdog look, and say what there is to record.
 * @answers is NULL where Reno gave them.
 */
WHET_INLINE void cc_socket_review(struct cc_socket *socket,
				  const struct cc_answers *answers,
				  struct cc_news *news)
{
	const struct cc_flow *flow = &socket->flow;
	u64 period = cc_period_of(flow->now_us) + 1;
	_Bool was_harmed = cc_socket_is_harmed(socket);

	if (answers)
		cc_watch(&socket->watch, flow, answers);
	*news = (struct cc_news){
		.now_us = flow->now_us,
		.decider = answers ? cc_decider_of(flow, answers) : CC_BY_RENO,
		.fault_is_new = !was_harmed && cc_socket_is_harmed(socket),
		.evidence = socket->watch.evidence,
	};
	/* A flow that sends next to nothing is no witness for the policy. */
	if (socket->counted_period != period &&
	    (flow->spans || news->fault_is_new)) {
		socket->counted_period = period;
		news->is_first_of_period = 1;
	}
}

#endif
