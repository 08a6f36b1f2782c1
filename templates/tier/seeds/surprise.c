// SPDX-License-Identifier: MIT
#include <whet/tier.h>

const s64 short_factor = 850;

/* Keep to the long average, unless the region departs from it beyond noise. */
s64 score(const struct tier_ctx *c)
{
	s64 heat = c->long_average + c->region_long * 50 / 100;
	s64 noise = c->mean_heat * 100 / 100 + c->region_long * 40 / 100;

	if (abs(c->region_short - c->region_long) > noise)
		heat = c->short_average + c->region_short * 50 / 100;
	if (c->is_near)
		heat += c->swap_cost * 50 / 100;
	return heat;
}
