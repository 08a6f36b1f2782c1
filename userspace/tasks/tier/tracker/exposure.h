/* SPDX-License-Identifier: MIT */
/*
 * A scan clears the Accessed bits, lets the program run for an exposure, and
 * counts the base pages whose bit is set. Left for long, nearly every bit would
 * be, so the exposure adapts until about an eighth of them are.
 */
#ifndef WHET_TASKS_TIER_TRACKER_EXPOSURE_H
#define WHET_TASKS_TIER_TRACKER_EXPOSURE_H

#include <math.h>

#include "base/types.h"

#define FIRST_EXPOSURE_US 1000
/* A page in use more often than this is served from the processor's caches. */
#define LEAST_EXPOSURE_US 250
#define EXPOSED_SHARE 0.125

/* After scans of @exposure_us that found @seen of @scanned base pages used. */
static inline u32 next_exposure(u32 exposure_us, u64 seen, u64 scanned,
				u32 most_us)
{
	double factor = EXPOSED_SHARE * (double)scanned / (double)MAX(seen, 1);

	if (!scanned)
		return MIN(exposure_us, most_us);
	/* The root damps it, so that one odd scan does not set the next. */
	factor = sqrt(CLAMP(factor, 1.0 / 16, 16));
	return (u32)CLAMP(exposure_us * factor, MIN(LEAST_EXPOSURE_US, most_us),
			  most_us);
}

/*
 * A bit does not tell one access from many, which understates hot pages. So
 * where @seen of a page's @looks (a base page in a scan) found a bit, estimate
 * the accesses as if they fell at random: @seen while that is small, and 3.6
 * times as many when it is all.
 */
static inline u64 unsaturated_count(u64 seen, u64 looks)
{
	const double trust = 0.97;
	double most = (double)MAX(looks, seen) / trust;

	return seen ? (u64)llround(-most * log1p(-(double)seen / most)) : 0;
}

#endif
