// SPDX-License-Identifier: MIT
#include <whet/tier.h>

/* The accesses of the last ten seconds. */
s64 score(const struct tier_ctx *c)
{
	s64 sum = 0;

	for (int i = 0; i < 20; i++)
		sum += c->accesses[i];
	return sum;
}
