// SPDX-License-Identifier: MIT
#include <whet/tier.h>

/* Every estimate of the heat, with weights for the tuner to find. */
s64 score(const struct tier_ctx *c)
{
	s64 own = c->accesses[0] * 20 / 100 + c->short_average * 20 / 100 +
		  c->long_average * 40 / 100 + c->lifetime_average * 40 / 100;
	s64 around = (c->below + c->above) * 10 / 100 +
		     c->region_short * 20 / 100 + c->region_long * 40 / 100;
	s64 heat = own + around;

	if (c->is_near)
		heat += c->swap_cost * 80 / 100 + heat * 10 / 100;
	return heat;
}
