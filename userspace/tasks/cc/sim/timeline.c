// SPDX-License-Identifier: MIT
#include "tasks/cc/sim/timeline.h"

/* Narrower bins would show single packets and bursts, and no trend. */
#define MIN_BIN_PACKETS 16
#define MIN_BIN_ROUNDS 2

static s64 bin_width_us(const struct cc_path *path)
{
	s64 width_us = (s64)(MIN_BIN_PACKETS * LINK_PACKET_BITS /
			     link_rate(path->link) * USEC_PER_SEC);

	width_us = MAX(width_us, MIN_BIN_ROUNDS * path->rtt_us);
	width_us = MAX(width_us, howmany(path->duration_us, TIMELINE_MAX_BINS));
	/* Links deliver on whole milliseconds. */
	return MIN(roundup(width_us, USEC_PER_MSEC), path->duration_us);
}

static struct timeline_bin *bin_at(struct timeline *timeline, s64 at_us)
{
	size_t index = (at_us - timeline->from_us - 1) / timeline->bin_us;

	if (at_us <= timeline->from_us || index >= timeline->nr_bins)
		return NULL;
	return &timeline->bins[index];
}

void timeline_open(struct timeline *timeline, const struct cc_path *path,
		   s64 from_us)
{
	struct link_cursor cursor = link_cursor_start(path->link);

	*timeline = (struct timeline){ .from_us = from_us,
				       .bin_us = bin_width_us(path) };
	timeline->nr_bins = path->duration_us / timeline->bin_us;
	for (; cursor.at_us <= from_us + path->duration_us;
	     link_cursor_advance(&cursor)) {
		struct timeline_bin *bin = bin_at(timeline, cursor.at_us);

		if (bin)
			bin->capacity += cursor.packets;
	}
}

void timeline_add_packet(struct timeline *timeline, s64 arrival_us,
			 s64 departure_us)
{
	struct timeline_bin *bin = bin_at(timeline, departure_us);

	if (!bin)
		return;
	bin->delivered++;
	bin->queued_us += (double)(departure_us - arrival_us);
}
