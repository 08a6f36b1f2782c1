// SPDX-License-Identifier: MIT
#include "../common.h"

SEC("xdp")
int broken(struct xdp_md *ctx)
{
	ctx->ingress_ifindex = 1; /* FAULT */
	return XDP_PASS;
}
