// SPDX-License-Identifier: MIT
#define LICENCE "GPL-2.0"
#include "../common.h"

SEC("xdp")
int broken(struct xdp_md *ctx)
{
	if (ctx->rx_queue_index)
		bpf_printk("hello"); /* FAULT */
	return XDP_PASS;
}
