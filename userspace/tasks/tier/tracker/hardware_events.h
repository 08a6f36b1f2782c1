/* SPDX-License-Identifier: MIT */
/* What to sample: the events that --event names, or this processor's own. */
#ifndef WHET_TASKS_TIER_TRACKER_HARDWARE_EVENTS_H
#define WHET_TASKS_TIER_TRACKER_HARDWARE_EVENTS_H

#include <linux/perf_event.h>

#include "base/options.h"

#define MAX_EVENTS 8

struct event {
	const char *name;
	struct perf_event_attr attr;
	bool is_store;
};

struct event_set {
	struct event events[MAX_EVENTS];
	size_t count; /* 0 if whet knows none for this processor */
	/* The accesses that a sample stands for; 0 if that is unknown. */
	u32 period;
	bool has_stores;
	/* AMD's IBS samples instructions of all kinds, and only whole CPUs. */
	bool is_ibs;
};

/* Only a name in --event can make it fail. @set borrows from @options. */
int events_choose(const struct options *options, struct event_set *set);
/* Whether a sample with this data source is one of the accesses sought. */
bool events_keep(const struct event_set *set, u64 data_source);

#endif
