/* SPDX-License-Identifier: GPL-2.0-only */
/* The Accessed bits of a process's anonymous memory, private and shared. */
#ifndef WHET_KMOD_PAGE_WALK_H
#define WHET_KMOD_PAGE_WALK_H

#include <linux/mm_types.h>

#include "page_window.h"

struct page_walk {
	struct mm_struct *mm; /* held by mmgrab() */
	unsigned long address, end;
	/* To which the bits are added; without one, they are cleared. */
	struct page_window *window;
};

/*
 * Advance over a few page tables. No lock outlasts the call. -EAGAIN: the
 * process has left this memory.
 */
int page_walk_step(struct page_walk *walk);
/* Until then, a page that some TLB holds does not set its bit again. */
void page_walk_flush(struct mm_struct *mm);

#endif
