/* SPDX-License-Identifier: MIT */
/* The size of the fast tier, as --fast gives it. */
#ifndef WHET_TASKS_TIER_FAST_SIZE_H
#define WHET_TASKS_TIER_FAST_SIZE_H

#include "base/options.h"

/* clang-format off */
#define FAST_OPTION                                                            \
	{ "fast", "SIZE|P%",                                                   \
	  "the fast tier, in bytes or of the program's footprint", 0, false }
/* clang-format on */

/* One of these is 0. */
struct fast_size {
	u64 bytes;
	double share;
};

int fast_size_read(const struct options *options, struct fast_size *size);

static inline size_t fast_size_pages(struct fast_size size, u64 page_size,
				     size_t footprint_pages)
{
	return size.bytes ? size.bytes / page_size :
			    (size_t)(size.share * (double)footprint_pages);
}

#endif
