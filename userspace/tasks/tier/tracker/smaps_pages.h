/* SPDX-License-Identifier: MIT */
/* From the text of /proc/PID/smaps to the counts of a window's pages. */
#ifndef WHET_TASKS_TIER_TRACKER_SMAPS_PAGES_H
#define WHET_TASKS_TIER_TRACKER_SMAPS_PAGES_H

#include "tasks/tier/window.h"

/* What one scan found, in base pages. */
struct smaps_totals {
	u64 resident;
	u64 referenced;
	u64 unsplit; /* resident in mappings that span several pages */
	size_t nr_mappings;
};

struct page_counts {
	struct page_count *pages; /* by rising number */
	size_t count;
};

/* Start from { page_size }. */
struct smaps_pages {
	u64 page_size;
	struct page_counts sums;
	u64 *numbers;
	u16 *counts;
};

/* @pagemap tells which pages of an unsplit mapping are resident. */
struct smaps_totals smaps_pages_add(struct smaps_pages *pages, const char *text,
				    int pagemap);
/* Hand the sums to @window until the next call, and start again from none. */
void smaps_pages_take(struct smaps_pages *pages, struct window *window);
void smaps_pages_free(struct smaps_pages *pages);

#endif
