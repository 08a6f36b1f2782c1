// SPDX-License-Identifier: MIT
#include <whet/tier.h>

const s64 long_factor = 60;

/* Where heat hardly changes, every sample counts. */
s64 score(const struct tier_ctx *c)
{
	s64 heat = c->lifetime_average * 60 / 100 + c->long_average * 40 / 100;

	if (c->is_near)
		heat += c->swap_cost * 30 / 100 + heat * 10 / 100;
	return heat;
}
