/* SPDX-License-Identifier: MIT */
/* A few figures that tell whether placement can help a recorded program. */
#ifndef WHET_TASKS_TIER_RECORDING_PROFILE_H
#define WHET_TASKS_TIER_RECORDING_PROFILE_H

#include "tasks/tier/recording/recording.h"

/* Windows that are taken together: 5 s. */
#define SPAN_WINDOWS 10

/*
 * Pages are ranked by the even windows of a span and measured by the odd ones,
 * so the noise of sampling does not pass for skew or for movement.
 */
struct recording_profile {
	double seconds;
	/* Of the accesses, on the hottest 1/8 and 1/4 of the footprint. */
	double eighth_share, quarter_share;
	/*
	 * The part of its accesses that the hottest 1/8 loses if it is chosen
	 * a span earlier; NAN where there is only one.
	 */
	double drift;
	bool knows_writes;
	double write_share;
};

struct recording_profile recording_profile(const struct recording *recording);

#endif
