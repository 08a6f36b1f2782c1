// SPDX-License-Identifier: MIT
#include <whet/autoscale.h>

const s64 peak_steps = 20;

/* Nearly the HPA: a target, a tolerance, and five minutes before shrinking. */
double replicas(const struct autoscale_ctx *c)
{
	double target = 0.7;

	if (fabs(c->load / target - c->replicas) <= 0.1 * c->replicas)
		return c->replicas;
	if (c->load / target > c->replicas)
		return c->load / target;
	return fmin(c->replicas, c->peak / target);
}
