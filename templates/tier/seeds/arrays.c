// SPDX-License-Identifier: MIT
#include <whet/tier.h>

const s64 long_factor = 60;
const s64 region_bits = 6;

/* The pages of one array are alike, so pool their samples. */
s64 score(const struct tier_ctx *c)
{
	s64 heat = c->lifetime_average * 30 / 100 + c->long_average * 20 / 100;

	heat += c->region_lifetime * 30 / 100 + c->region_long * 20 / 100;
	if (c->is_near)
		heat += c->swap_cost * 40 / 100 + heat * 15 / 100;
	return heat;
}
