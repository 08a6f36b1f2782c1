// SPDX-License-Identifier: GPL-2.0-only
#include <linux/mm.h>
#include <linux/sched.h>
#include <linux/uaccess.h>

#include "bpf/tier_hook.h"
#include "page_window.h"

#define GAIN_STEPS 20
#define GAIN_UNIT 256

/*
 * A set bit stands for one use or more. Where a share p of a page's bits were
 * set, uses at random give -ln(1 - q) / q for each, with q = 0.97 p. This is
 * the estimate in user space's tracker/exposure.h.
 */
static const u16 gains[GAIN_STEPS + 1] = {
	256, 262, 269, 277, 285, 293, 303, 313, 324, 336, 350,
	366, 384, 404, 428, 457, 494, 540, 605, 707, 925,
};

static u32 estimate_uses(const struct tier_tally *tally)
{
	u64 share = (u64)tally->count * GAIN_STEPS * GAIN_UNIT / tally->scanned;
	u32 step = min_t(u64, share / GAIN_UNIT, GAIN_STEPS - 1);
	u64 gain = gains[step] + (gains[step + 1] - gains[step]) *
					 (share - step * GAIN_UNIT) / GAIN_UNIT;

	return min_t(u64, DIV_ROUND_CLOSEST(tally->count * gain, GAIN_UNIT),
		     U32_MAX);
}

void page_window_begin(struct page_window *window)
{
	window->tallies.count = 0;
}

void page_window_end(struct page_window *window)
{
	struct tier_tally *tallies = window->tallies.at;
	u32 most = 0, divisor;

	for (u32 i = 0; i < window->tallies.count; i++) {
		if (tallies[i].count)
			tallies[i].count = estimate_uses(&tallies[i]);
		most = max(most, tallies[i].count);
		page_array_pause(i);
	}
	divisor = DIV_ROUND_UP((u64)most, U16_MAX);
	/* Upwards, so that a page that was seen does not look idle. */
	for (u32 i = 0; divisor > 1 && i < window->tallies.count; i++) {
		tallies[i].count = DIV_ROUND_UP((u64)tallies[i].count, divisor);
		page_array_pause(i);
	}
}

int page_window_revise(struct page_window *window, const u16 __user *counts)
{
	struct tier_tally *tallies = window->tallies.at;

	for (u32 i = 0; i < window->tallies.count; i++) {
		u16 count;

		if (get_user(count, &counts[i]))
			return -EFAULT;
		tallies[i].count = count;
		page_array_pause(i);
	}
	return 0;
}

void page_window_free(struct page_window *window)
{
	page_array_free(&window->tallies);
	page_array_free(&window->draft);
}

void page_window_draft(struct page_window *window)
{
	window->draft.count = 0;
	window->resident = 0;
	window->huge = 0;
	window->seen = 0;
}

int page_window_reserve(struct page_window *window, u32 base_pages)
{
	if (window->draft.count > TIER_MOST_PAGES)
		return -E2BIG;
	return page_array_reserve(&window->draft,
				  window->draft.count + base_pages,
				  sizeof(struct tier_tally));
}

static struct tier_tally *tally_of(struct page_window *window, u64 number)
{
	struct tier_tally *draft = window->draft.at;
	u32 count = window->draft.count;

	if (count && draft[count - 1].number == number)
		return &draft[count - 1];
	draft[count] = (struct tier_tally){ .number = number };
	window->draft.count++;
	window->lead = 0;
	return &draft[count];
}

/* Boyer and Moore's vote: a node with more than half always wins. */
static void vote(struct page_window *window, struct tier_tally *tally, int node,
		 u32 base_pages)
{
	if (tally->node == node) {
		window->lead += base_pages;
	} else if (window->lead >= base_pages) {
		window->lead -= base_pages;
	} else {
		window->lead = base_pages - window->lead;
		tally->node = node;
	}
}

void page_window_add(struct page_window *window, unsigned long address,
		     unsigned long end, int node, bool seen)
{
	u32 all = (end - address) >> PAGE_SHIFT;

	window->resident += all;
	window->huge += all > 1 ? all : 0;
	window->seen += seen ? all : 0;
	while (address < end) {
		u64 number = address >> window->page_shift;
		struct tier_tally *tally = tally_of(window, number);
		u64 next = min_t(u64, (number + 1) << window->page_shift, end);
		u32 base_pages = (next - address) >> PAGE_SHIFT;

		tally->count += seen ? base_pages : 0;
		tally->scanned += base_pages;
		vote(window, tally, node, base_pages);
		address = next;
	}
}

static void carry_over(struct tier_tally *fresh, const struct tier_tally *old)
{
	/* A page with more scans than it can count keeps its earlier ones. */
	bool fits = fresh->scanned <= U32_MAX - old->scanned;

	fresh->count = old->count + (fits ? fresh->count : 0);
	fresh->scanned = old->scanned + (fits ? fresh->scanned : 0);
}

int page_window_commit(struct page_window *window)
{
	const struct tier_tally *old = window->tallies.at;
	struct tier_tally *draft = window->draft.at;
	u32 i = 0, j = 0;

	if (window->draft.count > TIER_MOST_PAGES)
		return -E2BIG;
	while (i < window->tallies.count && j < window->draft.count) {
		if (old[i].number == draft[j].number)
			carry_over(&draft[j], &old[i]);
		if (old[i].number <= draft[j].number)
			i++;
		else
			j++;
		page_array_pause(i + j);
	}
	swap(window->tallies, window->draft);
	return 0;
}
