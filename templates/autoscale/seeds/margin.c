// SPDX-License-Identifier: MIT
#include <whet/autoscale.h>

/* The recent load, and a margin that grows with its unrest. */
double replicas(const struct autoscale_ctx *c)
{
	return 1.25 * c->short_average + 2.0 * c->deviation;
}
