// SPDX-License-Identifier: MIT
#include "../common.h"

SEC("xdp")
int broken(struct xdp_md *ctx)
{
	for (;;) /* FAULT */
		bpf_ktime_get_ns();
	return XDP_PASS;
}
