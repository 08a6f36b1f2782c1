// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/process.h"
#include "tasks/tier/live/regions.h"
#include "tasks/tier/tracker/hardware_pages.h"
#include "tasks/tier/tracker/tracker.h"

#define PAGEMAP_PRESENT (1ULL << 63)
#define ENTRIES_PER_READ 4096
#define NO_LIMIT (~0ULL)

struct scan {
	int pagemap;
	u64 page_size;
	struct regions regions;
	struct page_list found;
};

static void add_page(struct page_list *list, u64 number)
{
	if (!list->count || list->numbers[list->count - 1] != number)
		*ARRAY_PUSH(list->numbers, list->count) = number;
}

static int by_number(const void *a, const void *b)
{
	u64 x = *(const u64 *)a, y = *(const u64 *)b;

	return (x > y) - (x < y);
}

s64 resident_pages_find(const struct resident_pages *pages, u64 address)
{
	const struct page_list *known = &pages->known;
	u64 number = address / pages->page_size;
	const u64 *found = NULL;

	if (known->count)
		found = bsearch(&number, known->numbers, known->count,
				sizeof(number), by_number);
	return found ? found - known->numbers : -1;
}

/* False if the process has lost its memory. */
static bool scan_range(struct scan *scan, u64 start, u64 end)
{
	u64 entries[ENTRIES_PER_READ], base = getpagesize();

	while (start < end) {
		size_t count = MIN((end - start) / base, ENTRIES_PER_READ);
		ssize_t size = count * sizeof(*entries);

		if (pread(scan->pagemap, entries, size,
			  start / base * sizeof(*entries)) != size)
			return false;
		for (size_t i = 0; i < count; i++, start += base)
			if (entries[i] & PAGEMAP_PRESENT)
				add_page(&scan->found, start / scan->page_size);
	}
	return true;
}

/* Moves @cursor to the first page that is left unread, or to NO_LIMIT. */
static bool scan_regions(struct scan *scan, u64 *cursor, u64 budget_bytes)
{
	const struct regions *regions = &scan->regions;
	u64 from = *cursor * scan->page_size, limit = NO_LIMIT;

	for (size_t i = regions_find(regions, from); i < regions->count; i++) {
		u64 start = MAX(regions->at[i].start, from);
		u64 end = regions->at[i].end;

		/* It falls between pages, since regions may share one. */
		if (limit == NO_LIMIT && end - start > budget_bytes)
			limit = roundup(start + budget_bytes + 1,
					scan->page_size);
		if (start >= limit)
			break;
		if (!scan_range(scan, start, MIN(end, limit)))
			return false;
		budget_bytes -= MIN(end - start, budget_bytes);
	}
	*cursor = limit == NO_LIMIT ? NO_LIMIT : limit / scan->page_size;
	return true;
}

static bool is_mapped(const struct scan *scan, u64 start, u64 size)
{
	size_t index = regions_find(&scan->regions, start);

	return index < scan->regions.count &&
	       scan->regions.at[index].start < start + size;
}

/*
 * Pages from @first to @end have just been read. Others need another witness.
 */
static void add_unread(struct scan *scan, const struct resident_pages *pages,
		       const struct harvest *harvest, u64 first, u64 end)
{
	u64 size = pages->page_size;

	for (size_t i = 0; i < pages->known.count; i++) {
		u64 number = pages->known.numbers[i];

		if ((number < first || number >= end) &&
		    is_mapped(scan, number * size, size))
			add_page(&scan->found, number);
	}
	for (size_t i = 0; i < harvest->nr_samples; i++) {
		u64 address = harvest->samples[i].address,
		    number = address / size;

		if ((number < first || number >= end) &&
		    resident_pages_find(pages, address) < 0 &&
		    is_mapped(scan, address, 1))
			add_page(&scan->found, number);
	}
}

static void sort_pages(struct page_list *list)
{
	size_t count = list->count;

	if (count)
		qsort(list->numbers, count, sizeof(u64), by_number);
	list->count = 0;
	for (size_t i = 0; i < count; i++)
		if (!i || list->numbers[i] != list->numbers[list->count - 1])
			list->numbers[list->count++] = list->numbers[i];
}

static int open_scan(struct scan *scan, pid_t pid)
{
	char path[32];

	snprintf(path, sizeof(path), "/proc/%d/pagemap", pid);
	scan->pagemap = open(path, O_RDONLY | O_CLOEXEC);
	if (scan->pagemap >= 0)
		return regions_read(pid, false, &scan->regions);
	/* The files of a process that is ending become root's. */
	if (!process_anonymous_bytes(pid))
		return TRACKER_GONE;
	return fail_machine("cannot read %s: %s; run whet with sudo", path,
			    strerror(errno));
}

int resident_pages_update(struct resident_pages *pages, pid_t pid,
			  const struct harvest *harvest, u64 budget_bytes)
{
	struct scan scan = { .page_size = pages->page_size };
	u64 end = pages->cursor;
	int err = open_scan(&scan, pid);

	if (err > 0 || (!err && !scan_regions(&scan, &end, budget_bytes)))
		err = TRACKER_GONE;
	if (!err) {
		add_unread(&scan, pages, harvest, pages->cursor, end);
		sort_pages(&scan.found);
	}
	resident_pages_forget(pages);
	pages->known = scan.found;
	pages->cursor = end == NO_LIMIT ? 0 : end;
	if (scan.pagemap >= 0)
		close(scan.pagemap);
	free(scan.regions.at);
	return err;
}

void resident_pages_forget(struct resident_pages *pages)
{
	free(pages->known.numbers);
	*pages = (struct resident_pages){ .page_size = pages->page_size };
}
