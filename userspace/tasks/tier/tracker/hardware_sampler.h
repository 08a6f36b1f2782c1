/* SPDX-License-Identifier: MIT */
/* The addresses that perf events sample in one process. */
#ifndef WHET_TASKS_TIER_TRACKER_HARDWARE_SAMPLER_H
#define WHET_TASKS_TIER_TRACKER_HARDWARE_SAMPLER_H

#include <sys/types.h>

#include "tasks/tier/tracker/hardware_events.h"

struct sample {
	u64 address;
	bool is_store;
};

/* Start from { 0 }, and free samples. */
struct harvest {
	struct sample *samples;
	size_t nr_samples;
	u64 read; /* also those that were not kept */
	u64 lost; /* for want of room in a ring */
	bool was_throttled;
};

struct sampler;

/*
 * All these are silent, and give 0 or -errno. The first only tries whether each
 * event can be opened, and names the one that cannot.
 */
int sampler_probe(const struct event_set *set, const char **refused);
/* Later threads too. @whole_cpus takes privilege, but few descriptors. */
int sampler_open(const struct event_set *set, pid_t pid, bool whole_cpus,
		 struct sampler **sampler);
/* Add what has come since the last call. */
void sampler_drain(struct sampler *sampler, struct harvest *harvest);
void sampler_close(struct sampler *sampler); /* accepts NULL */

#endif
