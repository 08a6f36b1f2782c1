// SPDX-License-Identifier: MIT
#include "../common.h"

SEC("xdp")
int broken(struct xdp_md *ctx)
{
	int verdict;

	bpf_ktime_get_ns();
	asm volatile("%0 = r3" : "=r"(verdict)); /* FAULT */
	return verdict & 1;
}
