// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "tasks/tier/recording/profile.h"

struct tally {
	u64 number;
	u32 ranking, measure; /* its counts in the even and the odd windows */
};

/* The pages that were used in some windows. */
struct span {
	struct tally *pages;
	size_t nr_pages;
};

struct totals {
	u64 all, eighth, quarter;
	/*
	 * In all spans but the first: on their own eighth, and the one before.
	 */
	u64 fresh, stale;
};

/* Both rise by number, and so does the result. */
static void add_window(struct span *span, const struct window *window,
		       bool ranks, bool measures)
{
	struct tally *merged = xreallocarray(NULL,
					     span->nr_pages + window->nr_pages,
					     sizeof(*merged));
	size_t old = 0, count = 0;

	for (size_t i = 0; i < window->nr_pages; i++) {
		struct tally page = { .number = window->numbers[i] };

		if (!window->counts[i])
			continue;
		while (old < span->nr_pages &&
		       span->pages[old].number < page.number)
			merged[count++] = span->pages[old++];
		if (old < span->nr_pages &&
		    span->pages[old].number == page.number)
			page = span->pages[old++];
		page.ranking += ranks * window->counts[i];
		page.measure += measures * window->counts[i];
		merged[count++] = page;
	}
	while (old < span->nr_pages)
		merged[count++] = span->pages[old++];
	free(span->pages);
	*span = (struct span){ merged, count };
}

static int by_number(const void *a, const void *b)
{
	const struct tally *x = a, *y = b;

	return (x->number > y->number) - (x->number < y->number);
}

static int hottest_first(const void *a, const void *b)
{
	const struct tally *x = a, *y = b;

	return (x->ranking < y->ranking) - (x->ranking > y->ranking) ?:
		       by_number(a, b);
}

/* A page that was not seen in time has no rank, and so is not among them. */
static size_t count_hottest(const struct span *ranked, size_t wanted)
{
	size_t count = 0;

	while (count < MIN(wanted, ranked->nr_pages) &&
	       ranked->pages[count].ranking)
		count++;
	return count;
}

static u64 measure_first(const struct span *span, size_t count)
{
	u64 sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += span->pages[i].measure;
	return sum;
}

static u64 measure_among(const struct span *span, const struct span *chosen)
{
	u64 sum = 0;

	for (size_t i = 0; span->nr_pages && i < chosen->nr_pages; i++) {
		const struct tally *page = bsearch(&chosen->pages[i],
						   span->pages, span->nr_pages,
						   sizeof(*page), by_number);

		sum += page ? page->measure : 0;
	}
	return sum;
}

/* Replaces @hottest, the eighth of the span before, with this one's. */
static void add_span(const struct recording *recording, size_t first,
		     size_t nr_windows, struct span *hottest,
		     struct totals *totals)
{
	size_t eighth = howmany(recording->most_pages, 8);
	size_t quarter = howmany(recording->most_pages, 4);
	struct span span = { 0 };
	u64 on_eighth;

	for (size_t i = 0; i < nr_windows; i++)
		add_window(&span, &recording->windows[first + i], i % 2 == 0,
			   i % 2 == 1 || nr_windows == 1);
	totals->stale += measure_among(&span, hottest);
	if (span.nr_pages)
		qsort(span.pages, span.nr_pages, sizeof(*span.pages),
		      hottest_first);
	eighth = count_hottest(&span, eighth);
	on_eighth = measure_first(&span, eighth);
	totals->all += measure_first(&span, span.nr_pages);
	totals->eighth += on_eighth;
	totals->quarter += measure_first(&span, count_hottest(&span, quarter));
	totals->fresh += first ? on_eighth : 0;
	free(hottest->pages);
	*hottest = (struct span){ span.pages, eighth };
}

static double share(u64 part, u64 whole)
{
	return (double)part / (double)MAX(whole, 1);
}

struct recording_profile recording_profile(const struct recording *recording)
{
	size_t nr_spans = MAX(recording->nr_windows / SPAN_WINDOWS, 1);
	struct recording_profile profile = { .drift = NAN };
	struct totals totals = { 0 };
	struct span hottest = { 0 };
	u64 writes = 0;

	/* The last span takes the windows that are left over. */
	for (size_t i = 0; i < nr_spans; i++)
		add_span(recording, i * SPAN_WINDOWS,
			 i + 1 < nr_spans ?
				 SPAN_WINDOWS :
				 recording->nr_windows - i * SPAN_WINDOWS,
			 &hottest, &totals);
	free(hottest.pages);
	profile.eighth_share = share(totals.eighth, totals.all);
	profile.quarter_share = share(totals.quarter, totals.all);
	if (totals.fresh)
		profile.drift = MAX(1 - share(totals.stale, totals.fresh), 0);

	for (size_t i = 0; i < recording->nr_windows; i++) {
		const struct window *window = &recording->windows[i];

		profile.seconds += (double)window->duration_us / USEC_PER_SEC;
		for (size_t k = 0; window->writes && k < window->nr_pages; k++)
			writes += window->writes[k];
		profile.knows_writes |= window->writes != NULL;
	}
	profile.write_share = share(writes, recording->accesses);
	return profile;
}
