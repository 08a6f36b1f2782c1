// SPDX-License-Identifier: MIT
/* Linux 6.1 and 6.12 give up on this; later kernels bound it as it runs. */
#include "common.h"

SEC("xdp")
int broken(struct xdp_md *ctx)
{
	__u64 rounds = bpf_ktime_get_ns(), sum = 0;

	for (__u64 i = 0; i < rounds; i++) { /* FAULT */
		sum += bpf_get_prandom_u32();
		sum ^= sum >> 3;
	}
	return sum & 1;
}
