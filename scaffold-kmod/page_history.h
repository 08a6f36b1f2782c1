/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A history is an array of struct tier_page, and @tallies are those of a window
 * that has ended. Both are in the order of the pages' numbers.
 */
#ifndef WHET_KMOD_PAGE_HISTORY_H
#define WHET_KMOD_PAGE_HISTORY_H

#include "page_array.h"
#include "bpf/tier_hook.h"

/* Drop the pages that the window lacks. */
void page_history_forget(struct page_array *history,
			 const struct page_array *tallies);
/* After that: take up the window's new pages, and add it to every history. */
int page_history_observe(struct page_array *history,
			 const struct page_array *tallies,
			 const struct tier_score *request);
/* Fill in @request's scores, by the program that is attached for @session. */
int page_history_score(const struct page_array *history, u64 session,
		       struct tier_score *request);

#endif
