// SPDX-License-Identifier: MIT
#include <whet/prefetch.h>

/* As likely.c, but put off a seek while the next request would still hit. */
double score(const struct prefetch_ctx *c)
{
	if (c->adjoins)
		return c->accuracy - 0.25;
	if (c->is_ahead && c->lead >= c->request_pages)
		return 0;
	return c->accuracy - 0.5;
}
