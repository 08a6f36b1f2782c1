/* SPDX-License-Identifier: MIT */
/* What a tracker saw of a program in one window, live or from a recording. */
#ifndef WHET_TASKS_TIER_WINDOW_H
#define WHET_TASKS_TIER_WINDOW_H

#include "base/types.h"

#define WINDOW_US 500000
/* The size that heat and the published constants are stated for. */
#define HUGE_PAGE_BYTES (2ULL << 20)
#define WINDOW_MAX_PAGES (1U << 26)

struct window {
	u32 duration_us; /* in which the program was free to run */
	u32 cpu_us;	 /* that all its threads used */
	/*
	 * The accesses that one count stands for; 0 if counts are only shares.
	 */
	u32 period;
	size_t nr_pages;
	/*
	 * Of each resident page, used or not: its address over the page size.
	 * They rise. Windows with the same pages may share this array.
	 */
	const u64 *numbers;
	const u16 *counts;
	const u16 *writes; /* those among the counts; NULL if unknown */
};

#endif
