// SPDX-License-Identifier: MIT
#include "../common.h"

SEC("xdp")
int broken(struct xdp_md *ctx)
{
	volatile char scratch[600]; /* FAULT */

	scratch[ctx->rx_queue_index & 511] = 1;
	return scratch[0];
}
