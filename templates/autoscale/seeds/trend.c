// SPDX-License-Identifier: MIT
#include <whet/autoscale.h>

/* Expect the last minute's rise again while a pod starts. */
double replicas(const struct autoscale_ctx *c)
{
	double rise = fmax(c->load - c->earlier_load, 0.0);

	return 1.3 * c->peak + 0.5 * rise;
}
