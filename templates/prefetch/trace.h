/* SPDX-License-Identifier: MIT */
/* The requests to a disk: read from a trace, or made up. */
#ifndef PREFETCH_TRACE_H
#define PREFETCH_TRACE_H

#include <stdio.h>

#include <whet/table.h>

#define PAGE_BYTES 4096
#define SECTOR_BYTES 512
#define MAX_REQUESTS 20000000
#define MAX_REQUEST_BYTES (1 << 26)
#define MAX_ADDRESS 0x1p53
#define ORACLE_RECORD_BYTES 24
#define GENERATED_REQUESTS 12000

/* In pages. */
struct extent {
	s64 start, length;
};

static size_t nr_read;

/*
 * @address counts in @unit bytes. A size of 1 is how a trace says it has none.
 */
static void add_request(size_t line, double address, int unit, double bytes)
{
	struct extent extent;

	if (bytes == 1 && unit == SECTOR_BYTES)
		unit = PAGE_BYTES;
	if (address * unit >= MAX_ADDRESS || address != floor(address) ||
	    bytes > MAX_REQUEST_BYTES || bytes != floor(bytes))
		whet_bad_input(
			line,
			"request %zu is for %.16g bytes at %.16g; give whole numbers: at most 64 MiB, at a disk's real address",
			nr_read + 1, bytes, address);
	if (nr_read == MAX_REQUESTS)
		whet_bad_input(line, "over %d requests; cut the trace",
			       MAX_REQUESTS);
	if (bytes == 0)
		return;
	extent.start = (s64)address * unit / PAGE_BYTES;
	extent.length = ((s64)address * unit + (s64)bytes - 1) / PAGE_BYTES +
			1 - extent.start;
	whet_keep(&extent, sizeof(extent));
	nr_read++;
}

/* libCacheSim's oracleGeneral: a time, a key, a size and the next request. */
static void read_records(const struct whet_run *run)
{
	if (run->size % ORACLE_RECORD_BYTES)
		whet_bad_input(
			0,
			"neither text nor whole oracleGeneral records; rewrite it with \"whet trace convert\"");
	for (size_t at = 0; at < run->size; at += ORACLE_RECORD_BYTES) {
		u32 bytes;
		u64 key;

		memcpy(&key, run->data + at + 4, sizeof(key));
		memcpy(&bytes, run->data + at + 12, sizeof(bytes));
		add_request(0, (double)key, SECTOR_BYTES, bytes);
	}
}

/* Two columns, and the bytes in which each counts. */
struct layout {
	int address, address_unit, size, size_unit;
};

static struct layout layout_by_heading(const struct whet_table *table)
{
	static const char *const sizes[] = { "size", "bytes", "length" };
	static const struct {
		const char *name;
		int unit;
	} addresses[] = {
		{ "sector", SECTOR_BYTES }, { "lbn", SECTOR_BYTES },
		{ "lba", SECTOR_BYTES },    { "offset", 1 },
		{ "page", PAGE_BYTES },	    { "key", SECTOR_BYTES },
	};
	struct layout layout = { -1, 0, -1, 1 };

	for (size_t i = 0; i < sizeof(sizes) / sizeof(*sizes); i++)
		if (layout.size < 0)
			layout.size = whet_table_column(table, sizes[i]);
	for (size_t i = 0; i < sizeof(addresses) / sizeof(*addresses); i++) {
		layout.address = whet_table_column(table, addresses[i].name);
		layout.address_unit = addresses[i].unit;
		if (layout.address >= 0)
			break;
	}
	if (layout.size < 0 && layout.address_unit != PAGE_BYTES)
		layout.address = -1;
	return layout;
}

static struct layout find_layout(const struct whet_table *table)
{
	struct layout layout = layout_by_heading(table);

	if (layout.address >= 0)
		return layout;
	if (!table->heading.count && table->columns == 1)
		return (struct layout){ 0, PAGE_BYTES, -1, 1 };
	/* Time, sector and bytes. */
	if (!table->heading.count && table->columns == 3)
		return (struct layout){ 1, SECTOR_BYTES, 2, 1 };
	/* The ARC paper's: sector, sectors, and two that are not used. */
	if (!table->heading.count && table->columns == 4)
		return (struct layout){ 0, SECTOR_BYTES, 1, SECTOR_BYTES };
	whet_bad_input(
		table->heading.line ?: table->row.line,
		"unknown columns; head one sector or offset and another size, or one page");
}

static void read_rows(const struct whet_run *run)
{
	struct whet_table table;
	struct layout layout;

	whet_table_open(&table, run);
	layout = find_layout(&table);
	while (whet_table_next(&table)) {
		double address = whet_table_number(&table, layout.address,
						   "address");
		double size = layout.size < 0 ?
				      1 :
				      whet_table_number(&table, layout.size,
							"size");

		add_request(table.row.line, address, layout.address_unit,
			    size * layout.size_unit);
	}
}

static s64 random_below(s64 limit)
{
	return (s64)(whet_random() * (double)limit);
}

/* A reader that makes equal steps for a while, then begins elsewhere. */
struct reader {
	struct extent at;
	s64 step, left;
};

static struct extent read_on(struct reader *reader, bool is_strided, int pages,
			     int run)
{
	if (!reader->left--) {
		reader->at.start = (1 << 20) + random_below(1 << 26);
		reader->at.length = 1 + random_below(pages);
		reader->step = is_strided ? random_below(400) - 100 :
					    reader->at.length;
		reader->left = (s64)(-run * log(1 - whet_random()));
	}
	reader->at.start += reader->step;
	return reader->at;
}

/* task.ini explains the figures. */
static void generate_requests(const char *recipe, struct extent *requests)
{
	struct reader readers[8] = { 0 };
	int sequential, strided, pages, run;

	if (sscanf(recipe, "generate %d %d %d %d", &sequential, &strided,
		   &pages, &run) != 4 ||
	    pages < 1 || pages > 1024 || run < 1 || run > 1024)
		whet_bad_input(
			0,
			"a bad recipe; write \"generate SEQUENTIAL STRIDED PAGES RUN\", the last two from 1 to 1024");
	for (size_t i = 0; i < GENERATED_REQUESTS;) {
		s64 kind = random_below(100);
		bool is_strided = kind >= sequential;
		struct reader once = { 0 }, *reader = &once;
		s64 burst = 1 + random_below(4);

		if (kind - strided < sequential)
			reader = &readers[4 * is_strided + random_below(4)];
		while (burst-- && i < GENERATED_REQUESTS)
			requests[i++] = read_on(reader, is_strided, pages,
						reader == &once ? 0 : run);
	}
}

static bool is_recipe(const struct whet_run *run)
{
	return !strncmp(run->data, "generate ", 9);
}

/* A file is read once. A recipe is kept as it is, for each run's seed. */
void prepare(const struct whet_run *run)
{
	if (is_recipe(run)) {
		whet_keep(run->data, run->size + 1);
		return;
	}
	if (memchr(run->data, 0, run->size))
		read_records(run);
	else
		read_rows(run);
	if (!nr_read)
		whet_bad_input(
			0, "every request is for 0 bytes; give their sizes");
}

static const struct extent *load_requests(const struct whet_run *run,
					  size_t *count)
{
	static struct extent generated[GENERATED_REQUESTS];

	if (!is_recipe(run)) {
		*count = run->size / sizeof(struct extent);
		return (const struct extent *)run->data;
	}
	generate_requests(run->data, generated);
	*count = GENERATED_REQUESTS;
	return generated;
}

#endif
