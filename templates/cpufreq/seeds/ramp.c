// SPDX-License-Identifier: MIT
#include <whet/cpufreq.h>

/* Begin a burst slowly, and speed up as it lasts and as jobs queue. */
s64 frequency(const struct cpufreq_ctx *c)
{
	return 600 + c->busy_ms * 100 + c->runnable * 300;
}
