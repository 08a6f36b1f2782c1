// SPDX-License-Identifier: MIT
#include "../common.h"

SEC("xdp")
int broken(struct xdp_md *ctx)
{
	volatile double share = 0.5;

	return (int)share; /* FAULT */
}
