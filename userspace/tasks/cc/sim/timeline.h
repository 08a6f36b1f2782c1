/* SPDX-License-Identifier: MIT */
/* What the link offered and the flow under test made of it, over time. */
#ifndef WHET_CC_SIM_TIMELINE_H
#define WHET_CC_SIM_TIMELINE_H

#include "tasks/cc/path.h"

#define TIMELINE_MAX_BINS 300

/* In packets. Each counts where it leaves the queue. */
struct timeline_bin {
	double capacity;
	double delivered;
	double queued_us; /* the sum over those delivered */
};

struct timeline {
	s64 from_us;
	s64 bin_us;
	size_t nr_bins; /* at least 1; a last, shorter one is left out */
	struct timeline_bin bins[TIMELINE_MAX_BINS];
};

/* Lay bins over the duration after @from_us, and fill in their capacity. */
void timeline_open(struct timeline *timeline, const struct cc_path *path,
		   s64 from_us);
void timeline_add_packet(struct timeline *timeline, s64 arrival_us,
			 s64 departure_us);

#endif
