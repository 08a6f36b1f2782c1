// SPDX-License-Identifier: MIT
#include "../common.h"
#include "in_header.h"

/* Functions are laid out in the order of their calls, not of their text. */
static __noinline __u32 key_of(struct xdp_md *ctx)
{
	return ctx->rx_queue_index;
}

SEC("xdp")
int sound(struct xdp_md *ctx)
{
	return key_of(ctx) & 1;
}

SEC("xdp")
int broken(struct xdp_md *ctx)
{
	return count_of(key_of(ctx)) & 1;
}
