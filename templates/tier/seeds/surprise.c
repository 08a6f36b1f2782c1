// SPDX-License-Identifier: MIT
#include <whet/tier.h>

const s64 short_factor = 850;
const s64 region_bits = 6;

/* Keep to the long averages, but for a departure from them beyond the noise. */
s64 score(const struct tier_ctx *c)
{
	s64 usual = c->long_average * 50 / 100 + c->region_long * 50 / 100;
	s64 recent = c->short_average * 70 / 100 + c->region_short * 30 / 100;
	s64 noise = c->mean_heat * 150 / 100;
	s64 heat = clamp(usual, recent - noise, recent + noise);

	if (c->is_near)
		heat += c->swap_cost * 40 / 100 + heat * 15 / 100;
	return heat;
}
