// SPDX-License-Identifier: MIT
#include "../common.h"

int atoi(const char *text);
char port[8];

SEC("xdp")
int broken(struct xdp_md *ctx)
{
	return atoi(port) & 1; /* FAULT */
}
