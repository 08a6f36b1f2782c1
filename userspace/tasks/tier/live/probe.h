/* SPDX-License-Identifier: MIT */
/* Timings of a NUMA node's memory, from the processors that whet is on. */
#ifndef WHET_TASKS_TIER_LIVE_PROBE_H
#define WHET_TASKS_TIER_LIVE_PROBE_H

#include "base/types.h"

struct probe {
	char *memory;
	size_t size; /* a multiple of 2 MiB */
	int node;
	void *cursor; /* in a ring of pointers through all its cache lines */
};

struct probe_reading {
	double latency_ns;
	double gbps; /* that the readers drew meanwhile */
};

/* Close @probe even after a failure. */
int probe_open(struct probe *probe, int node, size_t size);
void probe_close(struct probe *probe);

/* Follow the ring, while @nr_readers threads stream through the memory. */
int probe_read(struct probe *probe, unsigned int nr_readers,
	       struct probe_reading *reading);
/* Move some to @node and back: the time for 2 MiB, or 0 if none would move. */
int probe_move(struct probe *probe, int node, double *move_us);

#endif
