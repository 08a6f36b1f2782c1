/* SPDX-License-Identifier: GPL-2.0-only */
/* One scan of a process: clear its Accessed bits, wait, and read them. */
#ifndef WHET_KMOD_PAGE_SCAN_H
#define WHET_KMOD_PAGE_SCAN_H

#include <linux/ktime.h>
#include <linux/pid.h>

#include "page_window.h"

struct page_scanner {
	struct pid *pid;
	unsigned long steps; /* that clearing took in the scan before */
	ktime_t flush_time;  /* of the latest slice */
};

/* Fails as TIER_SCAN does. */
int page_scan(struct page_scanner *scanner, u32 exposure_ns,
	      struct page_window *window);

#endif
