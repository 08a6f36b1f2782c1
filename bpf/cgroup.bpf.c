// SPDX-License-Identifier: MIT
/*
 * Gives a congestion control to a share of a cgroup's new connections. It goes
 * by name, so it follows a replacement, on either route. make compiles it into
 * whet, so that a server needs no compiler.
 */
#include "bpf/cgroup_share.h"
#include "bpf/kernel.h"

#define BPF_SOCK_OPS_ACTIVE_ESTABLISHED_CB 4
#define BPF_SOCK_OPS_PASSIVE_ESTABLISHED_CB 5
#define SOL_TCP 6
#define TCP_CONGESTION 13

/* The programs of one call share a reply, which the kernel ignores here. */
#define CHOSEN_MARK 0x77000000
#define CHOOSER_MASK 0x00ffffff

struct bpf_sock_ops {
	u32 op;
	u32 reply;
};

static u32 (*const get_prandom_u32)(void) = (void *)7;
static long (*const set_option)(void *ops, int level, int option, void *value,
				int size) = (void *)49;

char whet_license[] SEC("license") = "Dual MIT/GPL";

struct cgroup_control whet_cgroup SEC(CGROUP_SHARE_SECTION) = {
	.version = CGROUP_SHARE_VERSION,
};

SEC("sockops")
int whet_choose(struct bpf_sock_ops *ops)
{
	u32 own = CHOSEN_MARK | (whet_cgroup.cgroup_id & CHOOSER_MASK);

	if (ops->op != BPF_SOCK_OPS_ACTIVE_ESTABLISHED_CB &&
	    ops->op != BPF_SOCK_OPS_PASSIVE_ESTABLISHED_CB)
		return 1;
	/* A child cgroup's programs run first, and their choice stands. */
	if ((ops->reply & ~CHOOSER_MASK) == CHOSEN_MARK && ops->reply != own)
		return 1;
	if (get_prandom_u32() % CGROUP_SHARE_ALL < whet_cgroup.share &&
	    !set_option(ops, SOL_TCP, TCP_CONGESTION, whet_cgroup.name,
			sizeof(whet_cgroup.name)))
		ops->reply = own;
	return 1;
}
