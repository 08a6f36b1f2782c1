// SPDX-License-Identifier: MIT
#include <whet/tier.h>

/* Both averages, and a lead for the pages that need not move. */
s64 score(const struct tier_ctx *c)
{
	s64 heat = c->short_average * 60 / 100 + c->long_average * 40 / 100;

	if (c->is_near)
		heat += c->swap_cost * 50 / 100;
	return heat;
}
