/* SPDX-License-Identifier: MIT */
/*
 * Prefetching into an LRU cache of 4 KiB pages. After each request, several
 * sources offer extents of the disk, and a policy scores those that are not
 * wholly cached. They are fetched, the highest score first, while the score is
 * above 0 and fewer than 128 pages have been fetched.
 */
#ifndef WHET_PREFETCH_H
#define WHET_PREFETCH_H

#include <whet/policy.h>

/* A unit in brackets lets the built-in generator use the feature. */
struct prefetch_ctx {
	/* [pages] The length of the request. */
	double request_pages;
	/* [share] Of its pages, those that missed. */
	double missed;
	/* [share] Those that a prefetch had brought. */
	double prefetched;
	/* [pages] Read in sequence just before it; 0 if it begins a run. */
	double run;
	/* [pages] Cached in a row just after it, up to 64. */
	double lead;

	/* [flag] 1 if the extent is among the 128 pages after that lead. */
	s64 is_ahead;
	/* [flag] 1 if it lies just before the request. */
	s64 is_behind;
	/* [flag] 1 if it repeats the last jump in this region of the disk. */
	s64 is_stride;
	/* [flag] 1 if it followed this request the last time. */
	s64 is_successor;
	/* [count] How often in a row that jump or succession has recurred. */
	double repeats;
	/* [pages] Of the extent, that are not cached. */
	double pages;
	/* [pages] Between the request and an extent that is ahead; else 0. */
	double distance;
	/* [flag] 1 if it adjoins what is being read, and so needs no seek. */
	s64 adjoins;
	/* [share] Of recent offers like this, taken or not, those soon
	 * requested. */
	double accuracy;
};

/* [share] How much the extent deserves to be fetched; 0 or less: not at all. */
double score(const struct prefetch_ctx *c);

#endif
