// SPDX-License-Identifier: MIT
#include "../common.h"

SEC("xdp")
int broken(struct xdp_md *ctx)
{
	bpf_map_delete_elem(&counts, ctx); /* FAULT */
	return XDP_PASS;
}
