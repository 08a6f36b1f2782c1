/* SPDX-License-Identifier: MIT */
/* Base pages of one process, located and moved with few system calls. */
#ifndef WHET_TASKS_TIER_LIVE_BATCH_H
#define WHET_TASKS_TIER_LIVE_BATCH_H

#include <sys/types.h>

#include "base/types.h"

/* Not an error, and silent. */
#define PROCESS_GONE 1

struct batch_page {
	u64 address;
	u32 owner; /* the caller's */
	int node;  /* negative if it is not resident */
	int error; /* why the last move left it behind; else 0 */
};

/* Start from { .pid }; 0 is this process. */
struct batch {
	pid_t pid;
	struct batch_page *pages;
	size_t count, capacity;
	u64 nr_moved; /* ever */

	/* The arguments of move_pages(). */
	void **addresses;
	int *targets, *statuses;
};

void batch_add(struct batch *batch, u64 address, u32 owner);
void batch_free(struct batch *batch);

/* Both set every page's node, and return 0, PROCESS_GONE or an error. */
int batch_locate(struct batch *batch);
int batch_move(struct batch *batch, int node);

/* Whether this process may move the pages of @pid. Returns as those do. */
int batch_check_access(pid_t pid);

#endif
