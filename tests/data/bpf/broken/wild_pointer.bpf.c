// SPDX-License-Identifier: MIT
#include "../common.h"

SEC("xdp")
int broken(struct xdp_md *ctx)
{
	int *address = (int *)bpf_ktime_get_ns();

	return *address & 1; /* FAULT */
}
