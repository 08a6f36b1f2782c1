// SPDX-License-Identifier: MIT
#include <whet/prefetch.h>

/* Like read-ahead: in a run that missed, a window that grows with the run. */
double score(const struct prefetch_ctx *c)
{
	double window = fmin(2.0 * c->run, 32.0);

	if (!c->is_ahead)
		return 0;
	return c->missed * (window - c->distance);
}
