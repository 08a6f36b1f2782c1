// SPDX-License-Identifier: MIT
#include "common.h"

#define PROGRAM(section, name, context)     \
	SEC(section) int name(context *ctx) \
	{                                   \
		return 0;                   \
	}

PROGRAM("xdp_legacy", legacy, struct xdp_md)
PROGRAM("ingress", by_argument, struct __sk_buff)
PROGRAM("tcx/egress", modern, struct __sk_buff)
PROGRAM("?kprobe/none", optional, void)
PROGRAM("mine", unknown, void)
PROGRAM("fentry/no_such_function", no_target, void)
PROGRAM("lsm/no_such_hook", no_hook, void)
PROGRAM("freplace/other", replacement, struct xdp_md)
PROGRAM("freplace/other", vague_replacement, void)

SEC("usdt.s")
int sleeper(void *ctx)
{
	int word;

	return !bpf_copy_from_user(&word, sizeof(word), NULL);
}

extern int no_such_kfunc(void) __ksym;

SEC("tc")
int no_kfunc(struct __sk_buff *skb)
{
	return no_such_kfunc() & 1;
}
