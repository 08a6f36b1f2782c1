/* SPDX-License-Identifier: MIT */
/* Processes for whet.ko to scan, and sessions to scan them with. */
#ifndef WHET_TESTS_VICTIM_H
#define WHET_TESTS_VICTIM_H

#include <sys/types.h>

#include "tasks/tier/tracker/module_device.h"
#include "tasks/tier/tracker/tracker.h"

#define BASE_PAGE 4096ULL
#define HUGE_PAGE HUGE_PAGE_BYTES
/* Of the guest. */
#define NEAR_NODE 0
#define FAR_NODE 1

enum backing {
	SMALL_PAGES,
	HUGE_PAGES,
	SHARED_PAGES,
};

struct region {
	char *at; /* aligned to a huge page */
	size_t bytes;
};

/* Not yet touched. */
struct region region_map(size_t bytes, enum backing backing);
void region_touch(struct region region);
struct region region_part(struct region region, size_t offset, size_t bytes);
void region_move(struct region region, int node);

/* Returns once the child has touched @region. It then repeats @act, if any. */
pid_t victim_start(struct region region, void (*act)(struct region region));
void victim_end(pid_t pid);
/* Splits, collapses and moves the huge pages of @region, and much else. */
void churn(struct region region);

/* The rest fail the test where the module refuses. */
struct tracker *module_tracker_of(u64 page_size);
/* A session in which a window of @pid has begun. */
int session_on(pid_t pid, u64 page_size);
void session_begin(int fd, pid_t pid);
struct tier_scan session_scan(int fd, u32 exposure_us);
/* The tallies are to be freed. */
struct tier_tally *session_end(int fd, u32 nr_pages);
/* The tallies of @region, which must be there in full. */
const struct tier_tally *tallies_of(const struct tier_tally *tallies,
				    u32 nr_pages, struct region region,
				    u64 page_size);

#endif
