// SPDX-License-Identifier: MIT
/* The verifier's work grows with CALLS. */
#include "common.h"

SEC("xdp")
int work(struct xdp_md *ctx)
{
	volatile char scratch[64];

#pragma unroll
	for (int i = 0; i < CALLS; i++)
		scratch[bpf_get_prandom_u32() & 63] = 1;
	return XDP_PASS;
}
