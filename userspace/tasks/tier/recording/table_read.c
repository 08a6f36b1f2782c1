// SPDX-License-Identifier: MIT
/*
 * From rows to windows. A table with a page size lists the resident pages of
 * each window. In any other, a page is resident from its first sample on.
 */
#include <stdint.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/error.h"
#include "tasks/tier/recording/table.h"
#include "tasks/tier/recording/table_rows.h"

struct page {
	u64 number;
	u64 count, writes;
};

struct assembly {
	struct recording *recording;
	bool lists_pages;
	s64 period; /* from --period; else -1 */
	/* Of the window at hand. */
	struct page *pages;
	size_t nr_pages;
	struct table_row first;
};

static int by_window_and_address(const void *a, const void *b)
{
	const struct table_row *x = a, *y = b;

	return (x->when > y->when) - (x->when < y->when) ?:
		       (x->address > y->address) - (x->address < y->address);
}

/* Afterwards each row's time is its window, from 0. */
static int sort_rows(const char *name, struct table *table)
{
	u64 start = ~0ULL, unit = table->is_timed ? WINDOW_US : 1, last;

	for (size_t i = 0; i < table->nr_rows; i++)
		start = MIN(start, table->rows[i].when);
	for (size_t i = 0; i < table->nr_rows; i++)
		table->rows[i].when = (table->rows[i].when - start) / unit;
	qsort(table->rows, table->nr_rows, sizeof(*table->rows),
	      by_window_and_address);
	last = table->rows[table->nr_rows - 1].when;
	if (last >= RECORDING_MAX_WINDOWS)
		return fail_input(
			"%s: spans %llu windows, and the limit is %u; number them 0, 1, 2, or name the unit of time, as in time_ns",
			name, last + 1, RECORDING_MAX_WINDOWS);
	return 0;
}

/* Both the pages that stay and @rows rise by address. */
static void merge_rows(struct assembly *assembly, const struct table_row *rows,
		       size_t nr_rows)
{
	size_t nr_old = assembly->lists_pages ? 0 : assembly->nr_pages;
	struct page *pages = xcalloc(nr_old + nr_rows, sizeof(*pages));
	size_t old = 0, count = 0;

	for (size_t i = 0; i < nr_rows; i++) {
		u64 number = rows[i].address / assembly->recording->page_size;

		while (old < nr_old && assembly->pages[old].number <= number)
			pages[count++].number = assembly->pages[old++].number;
		if (!count || pages[count - 1].number != number)
			pages[count++].number = number;
		pages[count - 1].count += rows[i].count;
		pages[count - 1].writes += rows[i].writes;
	}
	while (old < nr_old)
		pages[count++].number = assembly->pages[old++].number;
	free(assembly->pages);
	assembly->pages = pages;
	assembly->nr_pages = count;
}

/*
 * A count has 16 bits. Larger ones are divided, and the period makes up for it.
 */
static int add_window(struct assembly *assembly, bool knows_writes)
{
	const struct table_row *first = &assembly->first;
	u64 period = assembly->period < 0 ? first->period :
					    (u64)assembly->period;
	size_t nr_pages = assembly->nr_pages;
	u64 *numbers = xcalloc(nr_pages, sizeof(u64)), most = 1, divisor;
	u16 *counts = xcalloc(nr_pages, 2 * sizeof(u16)),
	    *writes = counts + nr_pages;
	int err;

	for (size_t i = 0; i < nr_pages; i++)
		most = MAX(most, assembly->pages[i].count);
	divisor = howmany(most, UINT16_MAX);
	for (size_t i = 0; i < nr_pages; i++) {
		numbers[i] = assembly->pages[i].number;
		counts[i] = assembly->pages[i].count / divisor;
		writes[i] = assembly->pages[i].writes / divisor;
	}
	err = recording_add(assembly->recording,
			    &(struct window){
				    .duration_us = MAX(first->duration_us, 1),
				    .cpu_us = first->cpu_us,
				    .period = MIN(period * divisor, UINT32_MAX),
				    .nr_pages = nr_pages,
				    .numbers = numbers,
				    .counts = counts,
				    .writes = knows_writes ? writes : NULL,
			    });
	free(numbers);
	free(counts);
	return err;
}

static int add_windows(struct assembly *assembly, const struct table *table)
{
	const struct table_row *row = table->rows, *end = row + table->nr_rows;
	int err = 0;

	for (u64 window = 0; !err && row < end; window++) {
		const struct table_row *first = row;
		bool knows_writes = false;

		for (; row < end && row->when == window; row++)
			knows_writes |= row->knows_writes;
		/* A window without rows lasts as long as the one before. */
		if (row > first)
			assembly->first = *first;
		merge_rows(assembly, first, row - first);
		err = add_window(assembly, knows_writes);
	}
	if (!err && !assembly->recording->accesses)
		return fail_input(
			"%s: every count is 0; give a table with accesses",
			assembly->recording->name);
	return err;
}

static int assemble(const char *name, struct table *table,
		    const struct options *options, struct assembly *assembly)
{
	enum tier_source source = table->source ?: SOURCE_HARDWARE;
	u64 page_size = table->page_size ?: HUGE_PAGE_BYTES;
	char *command;

	if (source_option(options, &source) ||
	    page_size_option(options, &page_size) ||
	    option_integer(options, "period", QUANTITY_COUNT, 0, UINT32_MAX,
			   &assembly->period))
		return ERR_INPUT;
	if (page_size < table->page_size)
		return fail_input(
			"%s: its pages of %llu bytes cannot be split; give a --page-size that is no smaller",
			name, table->page_size);
	if (!table->nr_rows)
		return fail_input(
			"%s: no row follows the heading; give a table with accesses",
			name);
	command = xasprintf("converted from %s", name);
	assembly->recording = recording_new(name, source, page_size, command);
	assembly->lists_pages = table->page_size;
	free(command);
	return sort_rows(name, table) ?: add_windows(assembly, table);
}

int recording_read_table(struct stream *stream, const struct options *options,
			 struct recording **recording)
{
	struct assembly assembly = { .period = -1 };
	struct table table = { 0 };
	int err = table_read_rows(stream, &table);

	if (!err)
		err = assemble(stream->name, &table, options, &assembly);
	if (err)
		recording_free(assembly.recording);
	*recording = err ? NULL : assembly.recording;
	free(assembly.pages);
	free(table.rows);
	return err;
}
