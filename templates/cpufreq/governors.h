/* SPDX-License-Identifier: MIT */
/* The operating points, and Linux's governors. */
#ifndef CPUFREQ_GOVERNORS_H
#define CPUFREQ_GOVERNORS_H

#include <stdlib.h>
#include <string.h>

#include <whet/cpufreq.h>
#include <whet/evaluator.h>

#define MIN_MHZ 600
#define MAX_MHZ 3000
#define STEP_MHZ 300

/* The lowest operating point at or above @mhz, or else the highest. */
static s64 point_above(s64 mhz)
{
	if (mhz <= MIN_MHZ || mhz >= MAX_MHZ)
		return mhz <= MIN_MHZ ? MIN_MHZ : MAX_MHZ;
	return (mhz + STEP_MHZ - 1) / STEP_MHZ * STEP_MHZ;
}

struct governor {
	const char *name;
	s64 (*choose)(const struct governor *governor,
		      const struct cpufreq_ctx *c);
	int period_ms; /* ondemand's sampling rate, or schedutil's rate limit */
	int up_threshold;
};

static s64 performance(const struct governor *governor,
		       const struct cpufreq_ctx *c)
{
	return c->max_mhz;
}

static s64 powersave(const struct governor *governor,
		     const struct cpufreq_ctx *c)
{
	return c->min_mhz;
}

/* It takes the closest operating point. The load changes once a period. */
static s64 ondemand(const struct governor *governor,
		    const struct cpufreq_ctx *c)
{
	if (c->load > governor->up_threshold)
		return c->max_mhz;
	return c->min_mhz + c->load * (c->max_mhz - c->min_mhz) / 100 -
	       STEP_MHZ / 2 + 1;
}

/*
 * It does not slow a processor down that has not been idle since it last ran.
 */
static s64 schedutil(const struct governor *governor,
		     const struct cpufreq_ctx *c)
{
	s64 util = c->util > c->util_est ? c->util : c->util_est;
	s64 wanted = util + util / 4;

	if (c->held_ms < governor->period_ms ||
	    (c->busy_ms && wanted < c->current_mhz))
		return c->current_mhz;
	return wanted;
}

/*
 * Linux takes the periods from the driver, so both ends of their range are
 * here.
 */
static const struct governor governors[] = {
	{ "performance", performance, 1, 0 },
	{ "powersave", powersave, 1, 0 },
	{ "ondemand", ondemand, 10, 80 },
	{ "ondemand-2ms", ondemand, 2, 80 },
	{ "schedutil", schedutil, 1, 0 },
	{ "schedutil-10ms", schedutil, 10, 0 },
};

static const struct governor *find_governor(const char *name)
{
	for (size_t i = 0; i < sizeof(governors) / sizeof(*governors); i++)
		if (!strcmp(governors[i].name, name))
			return &governors[i];
	whet_bad_input(0, "no governor %s; add it to governors.h", name);
}

#endif
