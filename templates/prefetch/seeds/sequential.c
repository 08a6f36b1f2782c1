// SPDX-License-Identifier: MIT
#include <whet/prefetch.h>

/* Like read-ahead: when a run is about to miss, a window that grows with it. */
double score(const struct prefetch_ctx *c)
{
	double window = fmin(2.0 * c->run, 128.0);

	if (!c->is_ahead || c->lead >= c->request_pages)
		return 0;
	return window - c->distance;
}
