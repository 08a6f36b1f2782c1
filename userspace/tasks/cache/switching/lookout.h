/* SPDX-License-Identifier: MIT */
/* Classifies the latest requests, and holds to a view until it is outvoted. */
#ifndef WHET_TASKS_CACHE_SWITCHING_LOOKOUT_H
#define WHET_TASKS_CACHE_SWITCHING_LOOKOUT_H

#include "tasks/cache/switching/switching.h"

/* A window ends at each multiple of this. */
#define LOOKOUT_STRIDE 2500

struct lookout {
	const struct trace *trace;
	const struct switching_plan *plan;
	size_t looked_at; /* the end of the latest window; 0 before the first */
	struct likeness view;
	size_t latest, streak; /* the windows in a row that gave this choice */
	/* The stretch that matches nothing so far. */
	size_t unmatched_first, unmatched_end, unmatched_windows;
};

void lookout_init(struct lookout *lookout, const struct eviction_setup *setup);
/* After @now requests. */
void lookout_look(struct lookout *lookout, size_t now);
/* The trace has ended. */
void lookout_finish(struct lookout *lookout);

#endif
