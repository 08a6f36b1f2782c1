/* SPDX-License-Identifier: MIT */
/*
 * Where each tracked page of a process is, by the kernel's word. A tracked page
 * may be many base pages, and counts as near if any of them is. So a limit on
 * the near pages is a limit on the near bytes.
 */
#ifndef WHET_TASKS_TIER_LIVE_LEDGER_H
#define WHET_TASKS_TIER_LIVE_LEDGER_H

#include "tasks/tier/live/batch.h"
#include "tasks/tier/live/regions.h"
#include "tasks/tier/placer.h"

enum move_failure {
	FAILED_SHARED,
	FAILED_BUSY, /* pinned, or under I/O */
	FAILED_FULL,
	FAILED_OTHER,
	NR_MOVE_FAILURES,
};

struct move_tally {
	u64 pages; /* that changed tier */
	u64 bytes;
	u64 failures[NR_MOVE_FAILURES]; /* attempts at a page */
};

struct ledger_entry {
	u64 number;
	u32 resident, near; /* base pages */
	u32 retry_at;	    /* a window, after a failed move */
	u32 failures;	    /* in a row */
};

struct ledger {
	u64 page_size;
	int nodes[NR_TIERS];
	/* In the order of the latest window, like the placer's pages. */
	struct ledger_entry *entries;
	size_t count, nr_near;
	bool is_doubted; /* the next update audits every page */

	u32 now;
	size_t sweep;
	struct regions regions;
	struct batch batch;
};

struct ledger *ledger_new(pid_t pid, u64 page_size, int near_node,
			  int far_node);
void ledger_free(struct ledger *ledger); /* accepts NULL */

/*
 * Take up the pages of @window, and audit the new ones and some of the rest.
 * @hints, which may be NULL, has the node on which the tracker saw each.
 * This and the next return 0, PROCESS_GONE or an error.
 */
int ledger_update(struct ledger *ledger, const struct window *window,
		  const s16 *hints);
/* No page is listed twice. Adds to @tally. */
int ledger_move(struct ledger *ledger, const struct page_list *list, int tier,
		struct move_tally *tally);

bool ledger_is_stuck(const struct ledger *ledger, size_t index);

/* Pages that can only move together. */
struct span {
	u32 first, count;
};

/* Page @index alone, or all that may share a huge page with it. */
struct span ledger_span(const struct ledger *ledger, size_t index);

#endif
