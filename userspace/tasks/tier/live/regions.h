/* SPDX-License-Identifier: MIT */
/* A process's private anonymous memory, as /proc tells of it. */
#ifndef WHET_TASKS_TIER_LIVE_REGIONS_H
#define WHET_TASKS_TIER_LIVE_REGIONS_H

#include <sys/types.h>

#include "base/types.h"

struct region {
	u64 start, end;
	bool has_huge_pages;
};

/* By rising address. Start from { 0 }, and free at. */
struct regions {
	struct region *at;
	size_t count;
};

/*
 * To @find_huge_pages costs a walk of the page tables. Returns 0, PROCESS_GONE
 * or an error.
 */
int regions_read(pid_t pid, bool find_huge_pages, struct regions *regions);
/* The index of the first that ends above @address; else their count. */
size_t regions_find(const struct regions *regions, u64 address);

/* In bytes. */
struct placement {
	u64 near, far, elsewhere;
};

/* The kernel's own count. False, with @placement as it was, if @pid is gone. */
bool placement_read(pid_t pid, int near_node, int far_node,
		    struct placement *placement);

#endif
