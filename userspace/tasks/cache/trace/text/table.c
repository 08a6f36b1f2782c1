// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/random.h"
#include "base/text.h"
#include "tasks/cache/trace/text/cell.h"
#include "tasks/cache/trace/text/table.h"

/* Words that are rarer than this among numbers are likely to be damage. */
#define STRAY_ONE_IN 10

struct table {
	struct columns columns;
	unsigned int address_base;
	char *first_host, *first_disk;
	struct buffer scoped_key;

	size_t nr_rows, nr_words; /* words are keys that are no integer */
	size_t first_word_line, rounded_line;
	size_t total_line; /* of the latest row, if it starts with "Total" */
};

static int check_width(const struct source *source, const struct row *row,
		       const struct columns *columns)
{
	if (row->nr_cells < columns->min_cells)
		return fail_row(
			source, row,
			"the row is truncated: it has %zu of %zu columns; complete or remove it",
			row->nr_cells, columns->min_cells);
	if (row->width > columns->max_width)
		return fail_row(
			source, row,
			"the row has %zu columns, not %zu; quote a cell that holds the delimiter, or give --delimiter (none for whole lines)",
			row->width, columns->max_width);
	return 0;
}

static int add_size(const struct source *source, const struct row *row,
		    size_t column, double unit, u64 *sum)
{
	u64 size;

	if (column == NO_COLUMN)
		return 0;
	if (!cell_size(row->cells[column], source->layout.delimiter, unit,
		       &size))
		return fail_row(
			source, row,
			"the size \"%.40s\" in column %zu is not a plain whole number of bytes; correct it, or give --size-column another column or none",
			row->cells[column], column + 1);
	if (size > TRACE_MAX_OBJECT_BYTES - *sum)
		return fail_row(
			source, row,
			"the size %.40s in column %zu is above the limit of 1 TiB; correct it, or give --size-column another column or none",
			row->cells[column], column + 1);
	*sum += size;
	return 0;
}

static int read_time(const struct source *source, const struct row *row,
		     const struct columns *columns)
{
	size_t column = columns->of[ROLE_TIME];

	if (column == NO_COLUMN ||
	    cell_time(row->cells[column], columns->units[ROLE_TIME],
		      &source->builder->time))
		return 0;
	return fail_row(
		source, row,
		"the time \"%.40s\" in column %zu is not a number or an ISO 8601 date; correct it, or give --time-column none",
		row->cells[column], column + 1);
}

static bool is_on_first_disk(struct table *table, const char *host,
			     const char *disk)
{
	if (!table->first_host) {
		table->first_host = xstrdup(host);
		table->first_disk = xstrdup(disk);
	}
	return !strcmp(host, table->first_host) &&
	       !strcmp(disk, table->first_disk);
}

/* As a spreadsheet shortens a long number: 1.84467E+19. */
static bool is_rounded(const char *key)
{
	return isdigit((u8)key[0]) && (key[1] == '.' || key[1] == ',') &&
	       strcasestr(key, "e+");
}

/* "007", "0x7" and "7.0" are keys of their own, but keep their order. */
static bool read_spelled_number(const char *key, u64 *number)
{
	const char *rest = scan_digits(key, 10, number);

	if (rest && !strcmp(rest, ".0"))
		return true;
	if (!cell_integer(key + (*key == '-'), 10, number))
		return false;
	if (*key == '-')
		*number = -*number;
	return true;
}

static void note_word(struct table *table, size_t line, const char *key)
{
	/* Hexadecimal keys only look like words now and then. */
	if (key[strspn(key, HEX_DIGITS)] && !table->nr_words++)
		table->first_word_line = line;
	if (!table->rounded_line && is_rounded(key))
		table->rounded_line = line;
}

static void add_key(struct table *table, struct builder *builder, size_t line,
		    const char *key, u64 size)
{
	u64 number;
	const char *rest = scan_digits(key, 10, &number);
	size_t length;

	if (rest && !*rest && (*key != '0' || !key[1])) {
		builder_add(builder, number, size);
		return;
	}
	length = strlen(key);
	if (!read_spelled_number(key, &number)) {
		number = hash_bytes(key, length);
		note_word(table, line, key);
	}
	builder_add_text(builder, number, key, length, size);
}

/*
 * Keys of the first disk stay numbers, which are faster and keep their order.
 */
static int add_scoped_key(struct source *source, const struct row *row,
			  struct table *table, u64 size)
{
	const size_t *of = table->columns.of;
	struct buffer *key = &table->scoped_key;

	if (source->settings.page_bytes)
		return fail_row(
			source, row,
			"a second disk begins, and --page-size takes one; split the file by disk");
	key->size = 0;
	buffer_printf(key, "%s:%s:%s", row_cell(row, of[ROLE_HOST]),
		      row_cell(row, of[ROLE_DISK]), row->cells[of[ROLE_KEY]]);
	builder_add_text(source->builder, hash_bytes(key->data, key->size),
			 key->data, key->size, size);
	return 0;
}

static int add_request(struct source *source, const struct row *row,
		       struct table *table, u64 size)
{
	const size_t *of = table->columns.of;
	const char *key = row->cells[of[ROLE_KEY]];
	u64 address;

	if (!*key)
		return fail_row(
			source, row,
			"the key in column %zu is empty; fill it in or remove the row, or check --key-column",
			of[ROLE_KEY] + 1);
	if ((of[ROLE_HOST] != NO_COLUMN || of[ROLE_DISK] != NO_COLUMN) &&
	    !is_on_first_disk(table, row_cell(row, of[ROLE_HOST]),
			      row_cell(row, of[ROLE_DISK])))
		return add_scoped_key(source, row, table, size);
	if (!source->settings.page_bytes) {
		add_key(table, source->builder, row->line, key, size);
		return 0;
	}
	if (source_read_address(source, row, of[ROLE_KEY], table->address_base,
				&address))
		return ERR_INPUT;
	return source_add_pages(source, row->line, address, size);
}

static int take_row(struct source *source, const struct row *row, void *context)
{
	struct table *table = context;
	const struct columns *columns = &table->columns;
	u64 size = columns->of[ROLE_SIZE] == NO_COLUMN;
	const char *first = row->cells[0];

	/* A list of blocks may have its first mark of LIRS far down. */
	if (*first == '*' && !first[1] && row->width == 1 && table->nr_rows &&
	    !table->nr_words)
		return 0;
	table->nr_rows++;
	table->total_line =
		(*first == 'T' || *first == 'S') && row->width > 1 &&
				is_one_of(first, "total totals sum") ?
			row->line :
			0;
	if (check_width(source, row, columns) ||
	    add_size(source, row, columns->of[ROLE_SIZE],
		     columns->units[ROLE_SIZE], &size) ||
	    add_size(source, row, columns->of[ROLE_KEY_SIZE], 1, &size) ||
	    read_time(source, row, columns))
		return ERR_INPUT;
	return add_request(source, row, table, size);
}

static int report_doubts(const struct source *source, const struct table *table)
{
	if (table->total_line)
		return fail_line(
			source->name, table->total_line,
			"the last row is a total, not a request; remove it");
	if (table->rounded_line)
		log_warning(
			"%s:%zu: this key has an exponent; if a spreadsheet rounded the keys, some have merged",
			source->name, table->rounded_line);
	else if (table->nr_words &&
		 table->nr_words <= table->nr_rows / STRAY_ONE_IN)
		log_warning(
			"%s:%zu: this key is a word among numbers (%zu of %zu), and counts as a request",
			source->name, table->first_word_line, table->nr_words,
			table->nr_rows);
	return 0;
}

int table_read(struct source *source, const struct fixed_columns *fixed)
{
	struct table table = { 0 };
	int err = columns_find(source, fixed, &table.columns);

	if (err)
		return err;
	table.address_base = source_address_base(source,
						 table.columns.of[ROLE_KEY]);
	err = source_read_rows(source, &table, take_row);
	if (!err)
		err = report_doubts(source, &table);
	free(table.first_host);
	free(table.first_disk);
	buffer_free(&table.scoped_key);
	return err;
}
