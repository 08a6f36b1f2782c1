// SPDX-License-Identifier: MIT
#include <whet/prefetch.h>

/* Fetch what has tended to be requested, and more readily without a seek. */
double score(const struct prefetch_ctx *c)
{
	double needed = 0.5;

	if (c->adjoins)
		needed = 0.25;
	return c->accuracy - needed;
}
