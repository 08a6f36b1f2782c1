// SPDX-License-Identifier: MIT
#include "../common.h"

/* Each frame fits, and together they pass any kernel's limit. */
#define FRAME(name, size, inner)             \
	static __noinline int name(int seed) \
	{                                    \
		volatile char scratch[size]; \
                                             \
		scratch[seed & 255] = 1;     \
		return (inner) + scratch[0]; \
	}

FRAME(sixth, 448, seed)
FRAME(fifth, 448, sixth(seed))
FRAME(fourth, 448, fifth(seed))
FRAME(third, 448, fourth(seed))
FRAME(second, 448, third(seed))
FRAME(largest, 496, second(seed))

SEC("xdp")
int broken(struct xdp_md *ctx)
{
	return largest(ctx->rx_queue_index) & 1; /* FAULT */
}
