// SPDX-License-Identifier: MIT
#include <whet/tier.h>

const s64 long_factor = 60;

/* Where heat hardly changes, every sample counts: the neighbours' too. */
s64 score(const struct tier_ctx *c)
{
	s64 heat = c->lifetime_average + c->long_average * 50 / 100;

	heat += c->region_long * 60 / 100;
	if (c->is_near)
		heat += c->swap_cost * 40 / 100 + heat * 10 / 100;
	return heat;
}
