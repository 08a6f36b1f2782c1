// SPDX-License-Identifier: GPL-2.0-only
/* The cwnd hook: the scaffold, around whichever policy answers. Else Reno. */
#include <linux/module.h>
#include <linux/slab.h>
#include <net/tcp.h>

#include "cwnd.h"

#define CREATE_TRACE_POINTS
#include "cwnd_trace.h"

static u8 tcp_ca_state(const struct sock *sk)
{
	return inet_csk(sk)->icsk_ca_state;
}

#include "bpf/cc_socket.h"

/* Far beyond any setting, and far short of an overflow. */
#define MOST_TERM_US (3600LL * USEC_PER_SEC)
#define MOST_RATE_ROUNDS 1024

struct cwnd_state {
	struct cc_socket socket;
	/* The program gets it with the next question, which saves a call. */
	struct cc_news news;
	u32 edition; /* of the policy that the watchdog is judging */
};

/* In icsk_ca_priv, which is too small for the state itself. */
struct cwnd_private {
	struct cwnd_state *state;
	/* A listener's private area is copied to its children. */
	const struct sock *owner;
};

/* Reno reads none of the features that settings shape. */
static const struct cc_settings reno_settings = {
	.min_rtt_window_us = 10 * USEC_PER_SEC,
	.keeps_history = true,
};

static struct cwnd_state *state_of(const struct sock *sk)
{
	const struct cwnd_private *private = inet_csk_ca(sk);

	return private->owner == sk ? private->state : NULL;
}

/* The state is made at the first ACK, so listeners have none. */
static struct cwnd_state *make_state(struct sock *sk)
{
	struct cwnd_private *private = inet_csk_ca(sk);

	BUILD_BUG_ON(sizeof(*private) > ICSK_CA_PRIV_SIZE);
	private->owner = sk;
	private->state = kzalloc(sizeof(*private->state),
				 GFP_ATOMIC | __GFP_NOWARN);
	return private->state;
}

static void cwnd_release(struct sock *sk)
{
	struct cwnd_private *private = inet_csk_ca(sk);

	kfree(state_of(sk));
	private->state = NULL;
}

/* Whether a policy answered. It may have written anywhere in @call. */
static bool ask(const struct sock *sk, enum cc_question question,
		struct cc_call *call)
{
	memcpy(call->name, inet_csk(sk)->icsk_ca_ops->name, sizeof(call->name));
	call->namespace_cookie = sock_net(sk)->net_cookie;
	call->question = question;
	call->answered = false;
	/* BPF would skip a program that a softirq entered a second time. */
	local_bh_disable();
	trace_whet_cwnd(call);
	local_bh_enable();
	return call->answered;
}

static struct cc_settings settings_from(const struct cc_terms *terms)
{
	return (struct cc_settings){
		.min_rtt_window_us = whet_clamp(terms->min_rtt_window_us,
						USEC_PER_SEC, MOST_TERM_US),
		.empty_queue_us = whet_clamp(terms->empty_queue_us, 0,
					     MOST_TERM_US),
		.rate_rounds = whet_clamp(terms->rate_rounds, 0,
					  MOST_RATE_ROUNDS),
		/* The next policy may read it. */
		.keeps_history = true,
		.probes = true,
		.probes_standing = terms->probes_standing,
	};
}

/* Whether there is a policy, and the watchdog leaves this flow to it. */
static bool ask_terms(const struct sock *sk, struct cwnd_state *state,
		      struct cc_call *call)
{
	bool answered;

	call->watch.news = state->news;
	call->watch.news_edition = state->edition;
	answered = ask(sk, CC_ASK_TERMS, call);
	if (state->edition != call->watch.edition) {
		state->edition = call->watch.edition;
		cc_socket_acquit(&state->socket);
	}
	return answered &&
	       !(call->watch.is_armed && cc_socket_is_harmed(&state->socket));
}

static bool ask_about(const struct sock *sk, enum cc_question question,
		      const struct cc_ctx *c, struct cc_call *call)
{
	call->ctx = *c;
	return ask(sk, question, call);
}

static void run_scaffold(struct sock *sk, struct cwnd_state *state,
			 const struct rate_sample *rs)
{
	struct cc_socket *socket = &state->socket;
	const struct cc_ctx *c = &socket->flow.ctx;
	struct cc_settings settings = reno_settings;
	struct cc_answers answers = {};
	struct cc_call call = {};
	bool has_policy = ask_terms(sk, state, &call);

	if (has_policy) {
		settings = settings_from(&call.terms);
		answers.paces = call.terms.paces;
	}
	cc_socket_observe(socket, tcp_sk(sk), rs, &settings);

	has_policy = has_policy && ask_about(sk, CC_ASK_WINDOW, c, &call);
	answers.window = has_policy ? call.answer : cc_reno(c);
	cc_socket_set_window(socket, tcp_sk(sk), answers.window);

	answers.paces = has_policy && answers.paces &&
			ask_about(sk, CC_ASK_RATE, c, &call);
	answers.rate = call.answer;
	if (answers.paces)
		cc_socket_pace(socket, sk, answers.rate);
	else
		cc_socket_leave_unpaced(socket, sk);
	cc_socket_review(socket, has_policy ? &answers : NULL, &state->news);
}

/* Out of memory, a flow must still yield to congestion. */
static void run_stateless(struct sock *sk, const struct rate_sample *rs)
{
	struct tcp_sock *tp = tcp_sk(sk);

	if (tcp_in_cwnd_reduction(sk))
		tcp_snd_cwnd_set(tp, min(tcp_snd_cwnd(tp), tp->snd_ssthresh));
	else if (rs->acked_sacked)
		tcp_reno_cong_avoid(sk, tp->snd_una, rs->acked_sacked);
}

static void cwnd_on_ack(struct sock *sk, const struct rate_sample *rs)
{
	struct cwnd_state *state = state_of(sk) ?: make_state(sk);

	if (state)
		run_scaffold(sk, state, rs);
	else
		run_stateless(sk, rs);
	/* A SYN is acknowledged before TCP is bound to call release(). */
	if (!inet_csk(sk)->icsk_ca_initialized)
		cwnd_release(sk);
}

static void cwnd_on_ack_6_10(struct sock *sk, u32 ack, int flag,
			     const struct rate_sample *rs)
{
	cwnd_on_ack(sk, rs);
}

static u32 cwnd_ssthresh(struct sock *sk)
{
	struct cwnd_state *state = state_of(sk);

	if (state)
		cc_congested(&state->socket.flow);
	return tcp_reno_ssthresh(sk);
}

/* A window that was cut in error grows back as the policy sees fit. */
static u32 cwnd_undo(struct sock *sk)
{
	return tcp_snd_cwnd(tcp_sk(sk));
}

static void cwnd_set_state(struct sock *sk, u8 ca_state)
{
	struct cwnd_state *state = state_of(sk);

	if (state && ca_state == TCP_CA_Loss)
		cc_timed_out(&state->socket.flow);
}

const struct tcp_congestion_ops whet_cwnd_ops = {
	.release = cwnd_release,
	.ssthresh = cwnd_ssthresh,
	.undo_cwnd = cwnd_undo,
	.set_state = cwnd_set_state,
	/* By type and not by version, which says nothing of backports. */
	.cong_control = __builtin_choose_expr(
		__same_type(whet_cwnd_ops.cong_control, &cwnd_on_ack),
		cwnd_on_ack, cwnd_on_ack_6_10),
	/* Any user may choose it, and any namespace may make it the default. */
	.flags = TCP_CONG_NON_RESTRICTED,
	.owner = THIS_MODULE,
};
