// SPDX-License-Identifier: MIT
/*
 * The kfuncs are nf_conntrack's, which needs other modules in turn. The target
 * is tcp_vegas's, and struct westwood is tcp_westwood's.
 */
#include "vmlinux.h"
#include <bpf/bpf_core_read.h>
#include <bpf/bpf_helpers.h>

struct bpf_ct_opts {
	s32 netns_id;
	s32 error;
	u8 l4proto;
	u8 reserved[3];
};

extern struct nf_conn *bpf_xdp_ct_lookup(struct xdp_md *ctx,
					 struct bpf_sock_tuple *tuple,
					 u32 tuple_size,
					 struct bpf_ct_opts *opts,
					 u32 opts_size) __ksym;
extern void bpf_ct_release(struct nf_conn *connection) __ksym;

const volatile bool leaks = true;

SEC("xdp")
int pass_known(struct xdp_md *ctx)
{
	struct bpf_sock_tuple tuple = {};
	struct bpf_ct_opts opts = {};
	struct nf_conn *connection = bpf_xdp_ct_lookup(ctx, &tuple,
						       sizeof(tuple.ipv4),
						       &opts, sizeof(opts));

	if (!connection)
		return XDP_DROP;
	if (!leaks)
		bpf_ct_release(connection);
	return XDP_PASS;
}

struct westwood {
	u32 rtt_min;
} __attribute__((preserve_access_index));

u32 offset;

SEC("fentry/tcp_vegas_init")
int note_offset(void *ctx)
{
	offset = bpf_core_field_offset(struct westwood, rtt_min);
	return 0;
}

char program_license[] SEC("license") = "Dual MIT/GPL";
