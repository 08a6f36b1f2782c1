/* SPDX-License-Identifier: MIT */
/* The sources of page accesses, behind one table of operations. */
#ifndef WHET_TASKS_TIER_TRACKER_TRACKER_H
#define WHET_TASKS_TIER_TRACKER_TRACKER_H

#include <sys/types.h>

#include "base/options.h"
#include "bpf/tier_scaffold.h"
#include "policy/ir.h"
#include "tasks/tier/window.h"

/* clang-format off */
#define TRACKER_OPTIONS                                                        \
	{ "source", "SOURCE",                                                  \
	  "of page accesses: hardware, module or smaps\n"                      \
	  "(the best that this machine has)", 0, false },                      \
	{ "page-size", "SIZE",                                                 \
	  "the unit that is tracked and moved (the source's own)", 0, false }, \
	{ "event", "LIST",                                                     \
	  "for hardware: what to sample, by libpfm4's names\n"                 \
	  "(loads that reach memory, and stores)", 0, true }
/* clang-format on */

/* From next(): the process has ended, and there is no window. */
#define TRACKER_GONE 1

struct tracker {
	const struct tracker_ops *ops;
	u64 page_size; /* a power of two, from 4 KiB to 1 GiB */
};

struct tracker_ops {
	enum tier_source source;
	/* Why it cannot work here, with the remedy; or NULL. */
	const char *(*obstacle)(const struct options *options);
	/*
	 * @page_size is 0 for the source's own. Without @launches, the process
	 * is already running, and prepare() is never called.
	 */
	int (*open)(const struct options *options, u64 page_size, bool launches,
		    struct tracker **tracker);
	void (*close)(struct tracker *tracker);

	/* Optional. In the child, as its final user, just before the exec. */
	void (*prepare)(const struct tracker *tracker);
	/*
	 * Watch @pid for about WINDOW_US; less if it ends, or on interrupted().
	 * It may be another process than last time, or have called exec.
	 * @window lists its resident anonymous pages, maybe none, and lasts
	 * until the next call.
	 */
	int (*next)(struct tracker *tracker, pid_t pid, struct window *window);

	/*
	 * Optional, and all or none: the kernel keeps the histories and runs
	 * the policy. attach() comes before the first next(). After each,
	 * nodes() gives the node of every page of the window, and score() adds
	 * the window to the histories, with is_near true of the pages on
	 * @near_node by nodes(). Unless NULL, @counts replace the window's.
	 */
	int (*attach)(struct tracker *tracker, const struct policy *policy);
	const s16 *(*nodes)(const struct tracker *tracker);
	int (*score)(struct tracker *tracker, const struct tier_round *round,
		     const u16 *counts, int near_node, s64 *scores);
};

extern const struct tracker_ops hardware_tracker, module_tracker, smaps_tracker;

/* The one that TRACKER_OPTIONS ask for, or else the best that works. */
int tracker_open(const struct options *options, bool launches,
		 struct tracker **tracker);
void tracker_close(struct tracker *tracker); /* accepts NULL */

#endif
