// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/csv/csv.h"
#include "base/stream/lines.h"
#include "base/text.h"
#include "tasks/tier/recording/table.h"
#include "tasks/tier/recording/table_rows.h"

#define SEPARATORS ",;\t| "
/* Titles and comments may come first. */
#define MAX_HEADING_LINE 100
#define DETECTED_BYTES 4096
/* A double holds whole numbers up to here. */
#define MAX_EXACT (1ULL << 53)
#define ABSENT SIZE_MAX

enum column {
	WINDOW,
	TIME,
	ADDRESS,
	COUNT,
	WRITES,
	DURATION,
	CPU,
	PERIOD,
	PAGE_SIZE,
	SOURCE,
	NR_COLUMNS
};

/* Only letters and digits count in a heading. The first name is proper. */
static const char *const column_names[NR_COLUMNS] = {
	[WINDOW] = "window",
	[TIME] = "time",
	[ADDRESS] = "address addr",
	[COUNT] = "count counts samples accesses",
	[WRITES] = "writes stores",
	[DURATION] = "duration_us durationus",
	[CPU] = "cpu_us cpuus",
	[PERIOD] = "period",
	[PAGE_SIZE] = "page_size pagesize",
	[SOURCE] = "source",
};

struct parser {
	struct lines lines;
	struct table *table;
	char separator;
	size_t columns[NR_COLUMNS]; /* the cell of each, or ABSENT */
	size_t width;
	double time_scale; /* to seconds */
	struct csv_row row;
};

static const char *cell_of(const struct parser *parser, enum column column)
{
	return csv_cell(&parser->row, parser->columns[column]);
}

static int fail_cell(const struct parser *parser, enum column column,
		     const char *wanted)
{
	const char *names = column_names[column];

	return fail_line(parser->lines.stream->name, parser->lines.number,
			 "the %.*s is \"%.40s\"; give %s",
			 (int)strcspn(names, " "), names,
			 cell_of(parser, column), wanted);
}

/* To its letters and digits, in lower case. @simple may be @text. */
static void simplify(const char *text, char *simple)
{
	for (; *text; text++)
		if (isalnum((u8)*text))
			*simple++ = (char)tolower((u8)*text);
	*simple = '\0';
}

static enum column column_called(const char *heading)
{
	char name[CSV_CELL_BYTES];

	simplify(heading, name);
	for (enum column column = 0; *name && column < NR_COLUMNS; column++)
		if (name_is_listed(column_names[column], name))
			return column;
	return csv_label(CSV_TIME, heading).fit >= 3 ? TIME : NR_COLUMNS;
}

/* False unless the row has enough columns to be the heading. */
static bool find_columns(struct parser *parser, enum column *repeated)
{
	size_t *columns = parser->columns;

	*repeated = NR_COLUMNS;
	for (enum column column = 0; column < NR_COLUMNS; column++)
		columns[column] = ABSENT;
	parser->width = parser->row.nr_cells;
	for (size_t i = 0; i < parser->width; i++) {
		enum column column = column_called(parser->row.cells[i]);

		if (column == NR_COLUMNS)
			continue;
		if (columns[column] != ABSENT)
			*repeated = column;
		columns[column] = i;
	}
	return columns[ADDRESS] != ABSENT &&
	       (columns[WINDOW] != ABSENT || columns[TIME] != ABSENT);
}

/* One of the unknown columns may be the count, by another name. */
static void warn_of_no_count(const struct parser *parser)
{
	struct buffer unknown = { 0 };

	for (size_t i = 0; i < parser->width; i++)
		if (*parser->row.cells[i] &&
		    column_called(parser->row.cells[i]) == NR_COLUMNS)
			buffer_list_item(&unknown, parser->row.cells[i]);
	if (unknown.size)
		log_warning(
			"%s: each row counts as one sample, since no column is called count; ignored: %s",
			parser->lines.stream->name, buffer_text(&unknown));
	buffer_free(&unknown);
}

static int accept_heading(struct parser *parser, enum column repeated)
{
	bool is_timed = parser->columns[WINDOW] == ABSENT;

	if (repeated != NR_COLUMNS && (is_timed || repeated != TIME))
		return fail_cell(parser, repeated,
				 "only one column of that meaning");
	parser->table->is_timed = is_timed;
	parser->time_scale = csv_label(CSV_TIME, cell_of(parser, TIME)).scale;
	if (!parser->time_scale)
		parser->time_scale = 1;
	if (is_timed && isnan(parser->time_scale))
		return fail_cell(parser, TIME,
				 "a unit as in time_s or time_ns");
	if (parser->columns[COUNT] == ABSENT)
		warn_of_no_count(parser);
	return 0;
}

static int read_heading(struct parser *parser)
{
	enum column repeated;
	char *text;

	while (parser->lines.number < MAX_HEADING_LINE) {
		int err = lines_next(&parser->lines, &text);

		if (err)
			return err;
		if (!text)
			break;
		for (const char *next = SEPARATORS; *next; next++) {
			struct csv_reader reader = { text, 0, *next };

			parser->separator = *next;
			if (csv_read_any(&reader, &parser->row) &&
			    find_columns(parser, &repeated))
				return accept_heading(parser, repeated);
		}
	}
	return fail_input(
		"%s: no line names the columns of page accesses; begin with one such as window,address,count or time,address",
		parser->lines.stream->name);
}

int recording_detect_table(struct stream *stream, bool *is_table)
{
	int err = stream_fill(stream, DETECTED_BYTES);
	char *start = xasprintf("%.*s", DETECTED_BYTES,
				err ? "" : stream->next);

	simplify(start, start);
	*is_table = strstr(start, "window") && strstr(start, "cpuus") &&
		    strstr(start, "pagesize");
	free(start);
	return err;
}

static struct csv_value read_value(const struct parser *parser,
				   enum csv_kind kind, const char *text)
{
	char mark = csv_decimal_mark(text);

	/* Where commas separate the cells, a point is not likely to group. */
	if (!mark && parser->separator == ',')
		mark = '.';
	return csv_value(kind, text, mark);
}

static bool parse_whole(const struct parser *parser, const char *text, u64 most,
			u64 *number)
{
	struct csv_value value = read_value(parser, CSV_RATE, text);

	if (value.form != CSV_NUMBER || value.scale || value.number < 0 ||
	    value.number > (double)most || value.number != floor(value.number))
		return false;
	*number = (u64)value.number;
	return true;
}

/* These leave @number alone where the table has no such column. */
static int read_whole(const struct parser *parser, enum column column, u64 most,
		      u64 *number)
{
	char wanted[64];

	if (parser->columns[column] == ABSENT ||
	    parse_whole(parser, cell_of(parser, column), most, number))
		return 0;
	snprintf(wanted, sizeof(wanted), "a plain whole number from 0 to %llu",
		 most);
	return fail_cell(parser, column, wanted);
}

static int read_u32(const struct parser *parser, enum column column,
		    u32 *number)
{
	u64 wide = *number;
	int err = read_whole(parser, column, UINT32_MAX, &wide);

	*number = wide;
	return err;
}

static int read_time(const struct parser *parser, u64 *time_us)
{
	struct csv_value value = read_value(parser, CSV_TIME,
					    cell_of(parser, TIME));
	double us = value.number * (value.scale ?: parser->time_scale) *
		    USEC_PER_SEC;

	if (value.form == CSV_AMBIGUOUS)
		return fail_cell(
			parser, TIME,
			"more or fewer than three decimals, lest they pass for thousands");
	if (value.form == CSV_INVALID || !(us >= 0 && us <= (double)MAX_EXACT))
		return fail_cell(
			parser, TIME,
			"seconds, or name the unit in the heading, as in time_ns");
	*time_us = (u64)llround(us);
	return 0;
}

static int read_address(const struct parser *parser, u64 *address)
{
	const char *text = cell_of(parser, ADDRESS);
	bool is_hex = !strncasecmp(text, "0x", 2);
	/* Only hexadecimal is padded with zeros; 1.4E+14 has lost digits. */
	bool is_decimal = isdigit((u8)*text) && !strpbrk(text, "eE") &&
			  !(text[0] == '0' && isdigit((u8)text[1]));
	char *end;

	errno = 0;
	*address = strtoull(text, &end, is_hex ? 16 : 10);
	if ((is_hex || is_decimal) && !*end && !errno)
		return 0;
	if (is_decimal && parse_whole(parser, text, MAX_EXACT, address))
		return 0;
	return fail_cell(
		parser, ADDRESS,
		"all its digits, in decimal or with 0x for hexadecimal");
}

static int read_constants(const struct parser *parser)
{
	enum tier_source source = source_called(cell_of(parser, SOURCE));
	struct table *table = parser->table;
	u64 page_size = 0;

	if (read_whole(parser, PAGE_SIZE, UINT32_MAX, &page_size))
		return ERR_INPUT;
	if (!table->nr_rows) {
		table->page_size = page_size;
		table->source = source;
	}
	if (parser->columns[PAGE_SIZE] != ABSENT &&
	    (!is_page_size(page_size) || page_size != table->page_size))
		return fail_cell(
			parser, PAGE_SIZE,
			"one power of two from 4096 to 1073741824 in all rows");
	if (parser->columns[SOURCE] != ABSENT &&
	    (source == SOURCE_ANY || source != table->source))
		return fail_cell(
			parser, SOURCE,
			"one of hardware, module and smaps in all rows");
	return 0;
}

static int read_row(const struct parser *parser)
{
	struct table_row row = { .count = 1,
				 .duration_us = WINDOW_US,
				 .cpu_us = WINDOW_US,
				 .knows_writes = *cell_of(parser, WRITES) };
	const char *name = parser->lines.stream->name;
	struct table *table = parser->table;

	if (parser->row.nr_cells > parser->width)
		return fail_line(
			name, parser->lines.number,
			"the row has %zu cells, and the heading %zu; name each column, and write numbers without commas",
			parser->row.nr_cells, parser->width);
	if ((table->is_timed ?
		     read_time(parser, &row.when) :
		     read_whole(parser, WINDOW, MAX_EXACT, &row.when)) ||
	    read_address(parser, &row.address) ||
	    read_u32(parser, COUNT, &row.count) ||
	    (row.knows_writes && read_u32(parser, WRITES, &row.writes)) ||
	    read_u32(parser, DURATION, &row.duration_us) ||
	    read_u32(parser, CPU, &row.cpu_us) ||
	    read_u32(parser, PERIOD, &row.period) || read_constants(parser))
		return ERR_INPUT;
	if (row.writes > row.count)
		return fail_cell(parser, WRITES,
				 "no more than the count, which includes them");
	*ARRAY_PUSH(table->rows, table->nr_rows) = row;
	return recording_check_size(name, table->nr_rows * sizeof(row));
}

/* Files that were joined have a heading each. */
static bool repeats_heading(const struct parser *parser)
{
	const char *cell = cell_of(parser, ADDRESS);

	return !isdigit((u8)*cell) && column_called(cell) == ADDRESS;
}

int table_read_rows(struct stream *stream, struct table *table)
{
	struct parser parser = { .lines = { .stream = stream },
				 .table = table };
	int err = read_heading(&parser);
	char *text;

	while (!err && !(err = lines_next(&parser.lines, &text)) && text) {
		struct csv_reader reader = { text, 0, parser.separator };

		if (csv_read(&reader, &parser.row) && !repeats_heading(&parser))
			err = read_row(&parser);
	}
	return err;
}
