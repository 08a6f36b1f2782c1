// SPDX-License-Identifier: MIT
#include "../common.h"

SEC("xdp")
int broken(struct xdp_md *ctx)
{
	unsigned char *data = (void *)(long)ctx->data;

	if (data + 10 > (unsigned char *)(long)ctx->data_end)
		return XDP_DROP;
	return data[12] & 1; /* FAULT */
}
