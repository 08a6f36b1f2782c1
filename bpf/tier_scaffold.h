/* SPDX-License-Identifier: MIT */
/*
 * A page's history, and the features that are drawn from it. The simulator, the
 * live runner and the module all compile this. Each keeps its pages in an
 * array, by rising number.
 */
#ifndef WHET_TIER_SCAFFOLD_H
#define WHET_TIER_SCAFFOLD_H

#include <whet/tier.h>

#include "bpf/arithmetic.h"

#define TIER_WINDOWS 20
#define TIER_MOST_REGION_BITS 10
#define TIER_FACTOR_SHIFT 16
#define TIER_MOST_HEAT 0xffffffffU
#define TIER_MOST_WINDOWS 0xffff

/* A new page is all zeroes but for its number. */
struct tier_page {
	u64 number; /* its address over the page size */
	u32 short_average;
	u32 long_average;
	u32 lifetime_average;
	u32 writes;
	u16 counts[TIER_WINDOWS]; /* a ring: see tier_round */
	u16 age;
	u16 since_moved;
	u16 idle;
	u16 is_near;
};

/* What is the same for every page of one window. */
struct tier_round {
	struct tier_ctx ctx; /* up to swap_cost */
	/* The heat that one count stands for, in each place of the ring. */
	u32 weights[TIER_WINDOWS];
	u32 latest;	  /* this window's place in the ring */
	u32 short_factor; /* of 1 << TIER_FACTOR_SHIFT */
	u32 long_factor;
	u16 depth; /* so many of ctx.accesses are filled in */
	u16 region_bits;
};

/* As much of @count as keeps its heat within 32 bits. */
WHET_INLINE u32 tier_bound(u16 count, u32 weight)
{
	return (u64)count * weight > TIER_MOST_HEAT ? TIER_MOST_HEAT / weight :
						      count;
}

WHET_INLINE u32 tier_smooth(u32 average, u32 heat, u32 factor)
{
	return average + (((s64)heat - average) * factor >> TIER_FACTOR_SHIFT);
}

WHET_INLINE u16 tier_later(u16 windows)
{
	return windows + (windows < TIER_MOST_WINDOWS);
}

/* Once a window, for every page, before any is scored. */
WHET_INLINE void tier_observe(struct tier_page *page,
			      const struct tier_round *round, u16 count,
			      u16 writes, _Bool is_near)
{
	u32 weight = round->weights[round->latest];
	u32 bounded = tier_bound(count, weight), heat = bounded * weight;

	page->counts[round->latest] = bounded;
	page->short_average = tier_smooth(page->short_average, heat,
					  round->short_factor);
	page->long_average = tier_smooth(page->long_average, heat,
					 round->long_factor);
	page->writes = tier_smooth(page->writes,
				   tier_bound(writes, weight) * weight,
				   round->short_factor);
	page->age = tier_later(page->age);
	page->lifetime_average =
		tier_smooth(page->lifetime_average, heat,
			    (1U << TIER_FACTOR_SHIFT) / page->age);
	page->since_moved = page->is_near == is_near ?
				    tier_later(page->since_moved) :
				    1;
	page->idle = count ? 0 : tier_later(page->idle);
	page->is_near = is_near;
}

/* Describe the region that begins at page @first, and return where it ends. */
WHET_INLINE u32 tier_describe_region(struct tier_ctx *c,
				     const struct tier_round *round,
				     const struct tier_page *pages, u32 count,
				     u32 first)
{
	u32 bits = whet_min(round->region_bits, TIER_MOST_REGION_BITS);
	u64 region = pages[first].number >> bits;
	u64 short_sum = 0, long_sum = 0, lifetime_sum = 0;
	u32 end = first;

	do {
		short_sum += pages[end].short_average;
		long_sum += pages[end].long_average;
		lifetime_sum += pages[end].lifetime_average;
	} while (++end < count && pages[end].number >> bits == region);
	c->region_short = (s64)(short_sum / (end - first));
	c->region_long = (s64)(long_sum / (end - first));
	c->region_lifetime = (s64)(lifetime_sum / (end - first));
	return end;
}

/* @c began as round->ctx, and describes the page's region. */
WHET_INLINE void tier_describe_page(struct tier_ctx *c,
				    const struct tier_round *round,
				    const struct tier_page *pages, u32 count,
				    u32 index)
{
	const struct tier_page *page = &pages[index];
	_Bool has_below = index && page[-1].number + 1 == page->number;
	_Bool has_above = index + 1 < count &&
			  page[1].number == page->number + 1;
	u32 depth = whet_min(round->depth, TIER_WINDOWS), place = round->latest;

	for (u32 i = 0; i < depth; i++) {
		c->accesses[i] = (s64)page->counts[place] *
				 round->weights[place];
		place = place ? place - 1 : TIER_WINDOWS - 1;
	}
	c->short_average = page->short_average;
	c->long_average = page->long_average;
	c->lifetime_average = page->lifetime_average;
	c->writes = page->writes;
	c->is_near = page->is_near;
	c->age = page->age;
	c->since_moved = page->since_moved;
	c->idle = page->idle;
	c->below = page[-has_below].short_average;
	c->above = page[has_above].short_average;
}

#endif
