// SPDX-License-Identifier: MIT
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "tasks/tier/tracker/exposure.h"
#include "tasks/tier/tracker/smaps_pages.h"

#define PAGEMAP_PRESENT (1ULL << 63)
/* Searching a vast reservation for its few pages would take seconds. */
#define VAST_BYTES (16ULL << 30)
#define LEAST_DENSITY 1024

struct page_count {
	u64 number;
	u64 seen, looks; /* base pages, in all scans */
};

struct mapping {
	u64 start, end;
	bool is_anonymous;
	u64 resident, referenced; /* in base pages */
};

/* ASan's strchrnul() and strstr() measure all of a text, which is megabytes. */
static char *line_end(const char *text)
{
	return (char *)text + strcspn(text, "\n");
}

/* Moves @text past the field. */
static bool parse_field(const char **text, const char *label, u64 *base_pages)
{
	const char *found = line_end(*text);
	char *end;

	while (*found && strncmp(found, label, strlen(label)) != 0)
		found = line_end(found + 1);
	if (!*found)
		return false;
	*base_pages = strtoull(found + strlen(label), &end, 10) * 1024 /
		      getpagesize();
	*text = end;
	return true;
}

/* A line "START-END rw-p OFFSET DEVICE INODE NAME", and then the fields. */
static bool parse_mapping(const char **text, struct mapping *mapping)
{
	const char *last;
	char *at;

	mapping->start = strtoull(*text, &at, 16);
	if (*at != '-')
		return false;
	mapping->end = strtoull(at + 1, &at, 16);
	for (int i = 0; i < 3 && *at; i++)
		at += 1 + strcspn(at + 1, " ");
	mapping->is_anonymous = !strtoull(at, NULL, 10);

	*text = at;
	if (!parse_field(text, "\nReferenced:", &mapping->referenced) ||
	    !parse_field(text, "\nAnonymous:", &mapping->resident))
		return false;
	/* Later kernels add fields; only a mapping starts with a hex digit. */
	for (last = line_end(*text); *last; last = line_end(last))
		if (*++last < 'A' || *last > 'Z')
			break;
	*text = last;
	return true;
}

/* Mappings may share a page, and repeat if they change during the read. */
static void append(struct page_counts *list, struct page_count page)
{
	struct page_count *last = list->count ? &list->pages[list->count - 1] :
						NULL;

	if (last && last->number == page.number) {
		last->seen += page.seen;
		last->looks += page.looks;
	} else if ((!last || last->number < page.number) &&
		   list->count < WINDOW_MAX_PAGES) {
		*ARRAY_PUSH(list->pages, list->count) = page;
	}
}

/* Counts each page's resident base pages, and gives their sum. */
static u64 find_resident(const struct mapping *mapping, u64 page_size,
			 int pagemap, struct page_counts *list)
{
	u64 base = getpagesize(), at = mapping->start, total = 0;
	u64 entries[4096];

	while (at < mapping->end) {
		size_t wanted = MIN((mapping->end - at) / base,
				    ARRAY_SIZE(entries));
		ssize_t size = pread(pagemap, entries, wanted * sizeof(u64),
				     (off_t)(at / base * sizeof(u64)));

		if (size < (ssize_t)sizeof(u64))
			break;
		for (size_t i = 0; i < size / sizeof(u64); i++, at += base) {
			if (entries[i] & PAGEMAP_PRESENT) {
				append(list, (struct page_count){
						     at / page_size, 0, 1 });
				total++;
			}
		}
	}
	return total;
}

static void spread(const struct mapping *mapping, u64 page_size, int pagemap,
		   struct page_counts *scan)
{
	u64 size = mapping->end - mapping->start, total, carry;
	struct page_counts resident = { 0 };

	if (size > VAST_BYTES &&
	    size / LEAST_DENSITY > mapping->resident * getpagesize())
		return;
	total = find_resident(mapping, page_size, pagemap, &resident);
	carry = total / 2;
	for (size_t i = 0; total && i < resident.count; i++) {
		struct page_count page = resident.pages[i];

		carry += page.looks * mapping->referenced;
		page.seen = carry / total;
		append(scan, page);
		carry %= total;
	}
	free(resident.pages);
}

/* A page that has gone stays in the window only if it was used. */
static void merge(struct page_counts *sums, const struct page_counts *scan)
{
	struct page_counts merged = { 0 };
	size_t old = 0, new = 0;

	while (old < sums->count || new < scan->count) {
		bool is_old = new == scan->count ||
			      (old < sums->count &&
			       sums->pages[old].number <
				       scan->pages[new].number);
		struct page_count page = is_old ? sums->pages[old++] :
						  scan->pages[new ++];

		if (!is_old || page.seen)
			append(&merged, page);
	}
	free(sums->pages);
	*sums = merged;
}

struct smaps_totals smaps_pages_add(struct smaps_pages *pages, const char *text,
				    int pagemap)
{
	struct smaps_totals totals = { 0 };
	struct page_counts scan = { 0 };
	struct mapping mapping;

	while (parse_mapping(&text, &mapping)) {
		u64 number = mapping.start / pages->page_size;

		totals.nr_mappings++;
		if (!mapping.is_anonymous || !mapping.resident)
			continue;
		totals.resident += mapping.resident;
		totals.referenced += mapping.referenced;
		if (number == (mapping.end - 1) / pages->page_size) {
			append(&scan,
			       (struct page_count){ number, mapping.referenced,
						    mapping.resident });
		} else {
			totals.unsplit += mapping.resident;
			spread(&mapping, pages->page_size, pagemap, &scan);
		}
	}
	merge(&pages->sums, &scan);
	free(scan.pages);
	return totals;
}

static u64 count_of(const struct page_count *page)
{
	return unsaturated_count(page->seen, page->looks);
}

void smaps_pages_take(struct smaps_pages *pages, struct window *window)
{
	const struct page_count *sums = pages->sums.pages;
	size_t count = pages->sums.count;
	u64 most = 0, divisor;

	for (size_t i = 0; i < count; i++)
		most = MAX(most, count_of(&sums[i]));
	divisor = most / UINT16_MAX + 1;
	pages->numbers = xreallocarray(pages->numbers, count + 1, sizeof(u64));
	pages->counts = xreallocarray(pages->counts, count + 1, sizeof(u16));
	for (size_t i = 0; i < count; i++) {
		pages->numbers[i] = sums[i].number;
		pages->counts[i] = howmany(count_of(&sums[i]), divisor);
	}
	window->nr_pages = count;
	window->numbers = pages->numbers;
	window->counts = pages->counts;
	free(pages->sums.pages);
	pages->sums = (struct page_counts){ 0 };
}

void smaps_pages_free(struct smaps_pages *pages)
{
	free(pages->sums.pages);
	free(pages->numbers);
	free(pages->counts);
}
