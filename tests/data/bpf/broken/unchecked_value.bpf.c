// SPDX-License-Identifier: MIT
#include "../common.h"

SEC("xdp")
int broken(struct xdp_md *ctx)
{
	__u32 key = 0;
	__u64 *count = bpf_map_lookup_elem(&counts, &key);

	*count += 1; /* FAULT */
	return XDP_PASS;
}
