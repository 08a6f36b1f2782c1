// SPDX-License-Identifier: MIT
#include "../common.h"

SEC("xdp")
int broken(struct xdp_md *ctx)
{
	__u32 key = 0;
	char *bytes = bpf_map_lookup_elem(&counts, &key);

	if (!bytes)
		return XDP_DROP;
	return bytes[ctx->rx_queue_index & 15] & 1; /* FAULT */
}
