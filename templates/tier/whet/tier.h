/* SPDX-License-Identifier: MIT */
/*
 * Placement in tiered memory. After each window of 500 ms a policy scores every
 * page, and the highest scores get the near tier. A page that scores 0 or less
 * is not promoted. Heat is accesses in one window for each 2 MiB, so it means
 * the same at any page size.
 */
#ifndef WHET_TIER_H
#define WHET_TIER_H

#include <whet/policy.h>

/* What a policy was fitted to. */
enum tier_source {
	SOURCE_ANY,
	SOURCE_HARDWARE,
	SOURCE_MODULE,
	SOURCE_SMAPS,
};

/* A unit in brackets lets the built-in generator use the feature. */
struct tier_ctx {
	/* Windows before this one. */
	s64 now;
	/* In bytes. */
	s64 page_size;
	/* [pages] That the program has. */
	s64 pages;
	/* [pages] That the near tier may hold. */
	s64 fast_pages;
	/* [pages] Moved to the near tier after the window before. */
	s64 promoted;
	/* [pages] Moved to the far tier then. */
	s64 demoted;
	/* [bandwidth] The near tier's traffic in this window, in MB/s. */
	s64 near_bandwidth;
	/* [bandwidth] Its moving average. */
	s64 near_average;
	/* [bandwidth] Its moving standard deviation. */
	s64 near_deviation;
	/* [bandwidth] The far tier's. It jumps when the hot set moves. */
	s64 far_bandwidth;
	/* [bandwidth] Its moving average. */
	s64 far_average;
	/* [bandwidth] Its moving standard deviation. */
	s64 far_deviation;
	/* [heat] Of the mean page, in this window. */
	s64 mean_heat;
	/* [heat] The lead over a near page that repays a swap in a window. */
	s64 swap_cost;

	/* [heat] Of the page, in each of the last windows, the latest first. */
	s64 accesses[20];
	/* [heat] Their moving average, by short_factor. */
	s64 short_average;
	/* [heat] The same, by long_factor. */
	s64 long_average;
	/* [heat] Their mean since the page appeared. */
	s64 lifetime_average;
	/* [heat] The writes in short_average; 0 if the source cannot tell. */
	s64 writes;
	/* [flag] 1 in the near tier. Favour near pages, and fewer move. */
	s64 is_near;
	/* [windows] Since it appeared. */
	s64 age;
	/* [windows] Since it last moved, or else appeared. */
	s64 since_moved;
	/* [windows] Since it was last seen in use. */
	s64 idle;
	/* [heat] short_average of the page below it, or else its own. */
	s64 below;
	/* [heat] Likewise, of the page above. */
	s64 above;
	/* [heat] The mean short_average in its region: see region_bits. */
	s64 region_short;
	/* [heat] The mean long_average there. */
	s64 region_long;
	/* [heat] The mean lifetime_average there. */
	s64 region_lifetime;
};

/*
 * Settings. A policy may define any of them at its top level, as in
 * "const s64 long_factor = 50;". task.ini has defaults and ranges.
 *
 * short_factor: the latest window's weight in short_average, in thousandths.
 * long_factor: the same for long_average.
 * region_bits: a region is an aligned group of 2 to this power of pages.
 * budget: promotions after one window, in thousandths of fast_pages.
 * fitted_source: one of enum tier_source. A search sets it.
 * fitted_page_size: in bytes, or 0 for any. A search sets it.
 */

#ifdef __WHET_POLICY__
/* [heat] How much the page deserves the near tier. */
s64 score(const struct tier_ctx *c);
#endif

#endif
