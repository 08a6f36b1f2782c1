// SPDX-License-Identifier: MIT
#include <whet/cpufreq.h>

/* schedutil: a quarter above the utilization, and never slower within a burst.
 */
s64 frequency(const struct cpufreq_ctx *c)
{
	s64 wanted = max(c->util, c->util_est) * 125 / 100;

	if (c->busy_ms > 0)
		return max(wanted, c->current_mhz);
	return wanted;
}
