/* SPDX-License-Identifier: MIT */
/* One scan of a process through /proc: clear, expose and read. */
#ifndef WHET_TASKS_TIER_TRACKER_SMAPS_SCAN_H
#define WHET_TASKS_TIER_TRACKER_SMAPS_SCAN_H

#include "base/buffer.h"
#include "tasks/tier/tracker/pause.h"
#include "tasks/tier/tracker/smaps_pages.h"

/* From smaps_scan(): the process ended or called exec meanwhile. */
#define SCAN_LOST 1

/* Start from { 0 }. */
struct smaps_scanner {
	struct pause pause;
	struct buffer text;
	unsigned int nr_failures; /* in a row */
	/* Of the latest scan: */
	s64 cost_us; /* all but the exposure */
	struct smaps_totals totals;
};

/* Adds what it sees to @pages. */
int smaps_scan(struct smaps_scanner *scanner, pid_t pid, u32 exposure_us,
	       struct smaps_pages *pages);
void smaps_scanner_free(struct smaps_scanner *scanner);

#endif
