/* SPDX-License-Identifier: MIT */
/*
 * The resident pages of a process, which samples alone cannot tell. Reading its
 * pagemap is slow, so each window reads a part, and adds the pages sampled.
 */
#ifndef WHET_TASKS_TIER_TRACKER_HARDWARE_PAGES_H
#define WHET_TASKS_TIER_TRACKER_HARDWARE_PAGES_H

#include "tasks/tier/tracker/hardware_sampler.h"

struct page_list {
	u64 *numbers;
	size_t count;
};

/* Start from { page_size }. */
struct resident_pages {
	u64 page_size;
	struct page_list known; /* rising */
	u64 cursor;		/* the page at which reading goes on */
};

/*
 * Read about @budget_bytes of the address space. Returns 0, TRACKER_GONE or an
 * error.
 */
int resident_pages_update(struct resident_pages *pages, pid_t pid,
			  const struct harvest *harvest, u64 budget_bytes);
/* The index of the page that holds @address; -1 if it is not known. */
s64 resident_pages_find(const struct resident_pages *pages, u64 address);
/* Leaves them as at the start. */
void resident_pages_forget(struct resident_pages *pages);

#endif
