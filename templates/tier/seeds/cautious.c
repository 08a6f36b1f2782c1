// SPDX-License-Identifier: MIT
#include <whet/tier.h>

/* After ARMS: a far page must lead by both averages, and pay for the swap. */
s64 score(const struct tier_ctx *c)
{
	s64 recent = c->short_average * 80 / 100 + c->region_short * 20 / 100;
	s64 usual = c->long_average * 50 / 100 +
		    c->lifetime_average * 30 / 100 + c->region_long * 20 / 100;

	if (c->is_near)
		return max(usual, recent * 50 / 100) + c->swap_cost * 10 / 100;
	return min(usual, recent * 150 / 100);
}
