// SPDX-License-Identifier: MIT
/*
 * A policy as a TCP congestion control, through struct_ops. This follows the
 * lowered policy and its WHET_ macros: see policy/standalone.h.
 */
#include "bpf/cc_policy.h"
#include "bpf/cc_socket.h"

struct {
	int (*type)[BPF_MAP_TYPE_SK_STORAGE];
	int (*map_flags)[BPF_F_NO_PREALLOC];
	int *key;
	struct cc_socket *value;
} whet_sockets SEC(".maps");

WHET_INLINE struct cc_socket *socket_of(struct sock *sk, u64 flags)
{
	return bpf_sk_storage_get(&whet_sockets, sk, 0, flags);
}

WHET_INLINE const struct rate_sample *sample_argument(const u64 *arguments)
{
	u64 sample;

	if (__builtin_preserve_type_info(*(struct tcp_congestion_ops___6_1 *)0,
					 BPF_TYPE_MATCHES)) {
		sample = arguments[1];
		/*
		 * The verifier refuses the one load that clang would make of
		 * two.
		 */
		KEEP(sample);
	} else {
		sample = arguments[3];
	}
	return (const struct rate_sample *)sample;
}

/* Verified apart, as the policy is. */
WHET_SEPARATE int whet_review(struct cc_socket *socket,
			      const struct cc_answers *answers)
{
	struct cc_news news;

	if (!socket)
		return 0;
	cc_socket_review(socket, answers, &news);
	return whet_record(&news);
}

WHET_INLINE _Bool runs_reno(const struct cc_socket *socket)
{
	return whet_control.retired || whet_stands_down() ||
	       (cc_socket_is_harmed(socket) && whet_health.share);
}

SEC("struct_ops/whet_on_ack")
void whet_on_ack(const u64 *arguments)
{
	struct sock *sk = (struct sock *)arguments[0];
	struct tcp_sock *tp = (struct tcp_sock *)sk;
	struct cc_socket *socket = socket_of(sk, BPF_SK_STORAGE_GET_F_CREATE);
	const struct rate_sample *rs = sample_argument(arguments);
	struct cc_answers answers = { .paces = WHET_HAS_pacing_rate };
	struct cc_settings settings;
	const struct cc_ctx *c;
	_Bool is_reno;

	/* Out of memory: the window stays until the next try. */
	if (!socket)
		return;
	c = &socket->flow.ctx;
	is_reno = runs_reno(socket);
	settings = whet_settings(is_reno);
	cc_socket_observe(socket, tp, rs, &settings);
	answers.window = is_reno ? cc_reno(c) : whet_cwnd(c);
	cc_socket_set_window(socket, tp, answers.window);
	if (WHET_HAS_pacing_rate && !is_reno) {
		answers.rate = whet_pacing_rate(c);
		cc_socket_pace(socket, sk, answers.rate);
	} else {
		cc_socket_leave_unpaced(socket, sk);
	}
	whet_review(socket, is_reno ? 0 : &answers);
}

/* The state is made at the first acknowledgement, so listeners have none. */
SEC("struct_ops/whet_init")
void whet_init(const u64 *arguments)
{
	struct cc_socket *socket = socket_of((struct sock *)arguments[0], 0);

	if (socket)
		socket->started = 0;
}

SEC("struct_ops/whet_ssthresh")
u32 whet_ssthresh(const u64 *arguments)
{
	struct tcp_sock *tp = (struct tcp_sock *)arguments[0];
	struct cc_socket *socket = socket_of((struct sock *)tp, 0);

	if (socket)
		cc_congested(&socket->flow);
	return whet_max(tp->snd_cwnd >> 1, 2);
}

/* A window that was cut in error grows back as the policy sees fit. */
SEC("struct_ops/whet_undo_cwnd")
u32 whet_undo_cwnd(const u64 *arguments)
{
	return ((const struct tcp_sock *)arguments[0])->snd_cwnd;
}

SEC("struct_ops/whet_set_state")
void whet_set_state(const u64 *arguments)
{
	struct cc_socket *socket = socket_of((struct sock *)arguments[0], 0);

	if (socket && (u8)arguments[1] == TCP_CA_Loss)
		cc_timed_out(&socket->flow);
}

SEC(".struct_ops")
struct tcp_congestion_ops whet_cc = {
	.init = (void *)whet_init,
	.ssthresh = (void *)whet_ssthresh,
	.undo_cwnd = (void *)whet_undo_cwnd,
	.set_state = (void *)whet_set_state,
	.cong_control = (void *)whet_on_ack,
	/* Any user may choose it, and any namespace may make it the default. */
	.flags = TCP_CONG_NON_RESTRICTED,
	.name = WHET_NAME,
};
