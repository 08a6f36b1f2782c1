// SPDX-License-Identifier: MIT
#include <whet/cpufreq.h>

const s64 sampling_ms = 10;

/* ondemand: flat out above a threshold, and in proportion to the load below. */
s64 frequency(const struct cpufreq_ctx *c)
{
	if (c->load > 80)
		return c->max_mhz;
	return c->min_mhz + c->load * (c->max_mhz - c->min_mhz) / 100 - 149;
}
