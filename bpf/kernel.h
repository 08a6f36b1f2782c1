/* SPDX-License-Identifier: MIT */
/*
 * The little of the kernel that the programs use, matched to the running one by
 * name (CO-RE). With this, clang takes a seventh of the time that vmlinux.h
 * costs, and needs no other header.
 */
#ifndef WHET_KERNEL_H
#define WHET_KERNEL_H

#include <whet/policy.h>

#define SEC(name) __attribute__((section(name), used))
#define RELOCATED __attribute__((preserve_access_index))
#define BPF_TYPE_MATCHES 2

#define BPF_MAP_TYPE_PERCPU_ARRAY 6
#define BPF_MAP_TYPE_SK_STORAGE 24
#define BPF_F_NO_PREALLOC 1
#define BPF_SK_STORAGE_GET_F_CREATE 1

#define HELPER static __attribute__((unused))

HELPER void *(*const bpf_map_lookup_elem)(void *map,
					  const void *key) = (void *)1;
HELPER u64 (*const bpf_ktime_get_ns)(void) = (void *)5;
HELPER void *(*const bpf_sk_storage_get)(void *map, void *sk, void *value,
					 u64 flags) = (void *)107;
HELPER long (*const bpf_loop)(u32 times, void *callback, void *context,
			      u64 flags) = (void *)181;
HELPER void *(*const bpf_map_lookup_percpu_elem)(void *map, const void *key,
						 u32 processor) = (void *)195;

#define SK_PACING_NONE 0
#define SK_PACING_NEEDED 1
#define SK_PACING_FQ 2

struct sock {
	unsigned long sk_pacing_rate;
	unsigned long sk_max_pacing_rate;
	u32 sk_pacing_status;
} RELOCATED;

struct tcp_sock {
	u64 tcp_mstamp;
	u32 srtt_us; /* times 8 */
	u32 mss_cache;
	u32 snd_cwnd;
	u32 snd_cwnd_clamp;
	u32 snd_nxt;
	u32 write_seq;
	u32 packets_out;
	u32 sacked_out;
	u32 lost_out;
	u32 retrans_out;
	u32 delivered;
	u32 delivered_ce;
	u32 lost;
} RELOCATED;

struct inet_connection_sock {
	u8 icsk_ca_state : 5;
} RELOCATED;

enum {
	FIELD_OFFSET = 0,
	FIELD_LEFT_SHIFT = 4,
	FIELD_RIGHT_SHIFT = 5
};

/* A bit-field of one byte, whose place and width vary between kernels. */
static inline __attribute__((always_inline, unused)) u8 tcp_ca_state(
	const struct sock *sk)
{
	const struct inet_connection_sock *icsk = (const void *)sk;
	u64 bits = *((const u8 *)sk +
		     __builtin_preserve_field_info(icsk->icsk_ca_state,
						   FIELD_OFFSET));

	bits <<= __builtin_preserve_field_info(icsk->icsk_ca_state,
					       FIELD_LEFT_SHIFT);
	return bits >> __builtin_preserve_field_info(icsk->icsk_ca_state,
						     FIELD_RIGHT_SHIFT);
}

struct rate_sample {
	u32 prior_delivered;
	long interval_us;
	long rtt_us;
	int losses;
	u32 acked_sacked;
	u32 prior_in_flight;
	_Bool is_app_limited;
} RELOCATED;

enum tcp_ca_state {
	TCP_CA_Open,
	TCP_CA_Disorder,
	TCP_CA_CWR,
	TCP_CA_Recovery,
	TCP_CA_Loss,
};

#define TCP_CONG_NON_RESTRICTED 1

struct tcp_congestion_ops {
	void (*init)(struct sock *sk);
	u32 (*ssthresh)(struct sock *sk);
	u32 (*undo_cwnd)(struct sock *sk);
	void (*set_state)(struct sock *sk, u8 state);
	void (*cong_control)(struct sock *sk);
	u32 flags;
	char name[16];
};

/* Linux 6.10 gave cong_control() two more arguments, before the sample. */
struct tcp_congestion_ops___6_1 {
	void (*cong_control)(struct sock *sk, const struct rate_sample *rs);
};

#endif
