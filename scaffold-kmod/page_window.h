/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The counts of one window. Each scan lists the pages anew and carries their
 * counts over, so pages may come and go, and a scan that fails changes nothing.
 */
#ifndef WHET_KMOD_PAGE_WINDOW_H
#define WHET_KMOD_PAGE_WINDOW_H

#include "page_array.h"

struct page_window {
	unsigned int page_shift;
	struct page_array tallies; /* of struct tier_tally, by rising number */

	/* The scan under way. */
	struct page_array draft;
	u32 lead; /* in base pages, of its last page's node over the others */
	u64 resident, huge, seen;
};

void page_window_begin(struct page_window *window);
/* Turn the counts into estimates of use, scaled so that each fits a u16. */
void page_window_end(struct page_window *window);
/* After that: take one of @counts for each page instead. 0 or -EFAULT. */
int page_window_revise(struct page_window *window, const u16 __user *counts);
void page_window_free(struct page_window *window);

void page_window_draft(struct page_window *window);
/* Make room for @base_pages more to be added. */
int page_window_reserve(struct page_window *window, u32 base_pages);
/* What one entry of a page table maps, by rising address. Does not sleep. */
void page_window_add(struct page_window *window, unsigned long address,
		     unsigned long end, int node, bool seen);
int page_window_commit(struct page_window *window);

#endif
