// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "base/random.h"
#include "tasks/tier/sim/sample.h"

/* Whole regions are kept, since policies read a page's neighbours. */
#define GROUP_SHIFT 5

/*
 * One group of each @one_in in a row, so that no array is left out by chance.
 */
static bool is_kept(u64 number, u32 one_in)
{
	u64 group = number >> GROUP_SHIFT;

	return hash_combine(0, group / one_in) % one_in == group % one_in;
}

static struct window sample_window(const struct window *whole, u32 one_in)
{
	struct window sample = { .duration_us = whole->duration_us,
				 .cpu_us = whole->cpu_us,
				 .period = (u32)MIN((u64)whole->period * one_in,
						    ~0U) };
	u16 *counts, *writes;
	size_t kept = 0;
	u64 *numbers;

	for (size_t i = 0; i < whole->nr_pages; i++)
		sample.nr_pages += is_kept(whole->numbers[i], one_in);
	sample.numbers = numbers = xcalloc(sample.nr_pages, sizeof(*numbers));
	sample.counts = counts = xcalloc(sample.nr_pages, sizeof(*counts));
	sample.writes = writes = whole->writes ? xcalloc(sample.nr_pages,
							 sizeof(*writes)) :
						 NULL;
	for (size_t i = 0; kept < sample.nr_pages; i++) {
		if (!is_kept(whole->numbers[i], one_in))
			continue;
		if (writes)
			writes[kept] = whole->writes[i];
		counts[kept] = whole->counts[i];
		numbers[kept++] = whole->numbers[i];
	}
	return sample;
}

struct recording *recording_sample(const struct recording *whole, u32 one_in)
{
	struct recording *sample = xmemdup(whole, sizeof(*whole));

	sample->page_size *= one_in;
	sample->windows = xcalloc(whole->nr_windows, sizeof(*sample->windows));
	sample->most_pages = 0;
	for (size_t w = 0; w < whole->nr_windows; w++) {
		sample->windows[w] = sample_window(&whole->windows[w], one_in);
		sample->most_pages = MAX(sample->most_pages,
					 sample->windows[w].nr_pages);
	}
	return sample;
}

void recording_sample_free(struct recording *sample)
{
	for (size_t w = 0; w < sample->nr_windows; w++) {
		free((void *)sample->windows[w].numbers);
		free((void *)sample->windows[w].counts);
		free((void *)sample->windows[w].writes);
	}
	free(sample->windows);
	free(sample);
}
