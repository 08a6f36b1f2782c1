/* SPDX-License-Identifier: MIT */
/*
 * For an evaluator whose instances are tables of numbers. Cells are parted by
 * tabs, semicolons, commas, bars or blanks, and may be quoted. Empty rows and
 * "#" comments are skipped. The last row of words before the numbers is the
 * heading. A fault ends the evaluation through whet_bad_input().
 */
#ifndef WHET_TABLE_H
#define WHET_TABLE_H

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <whet/evaluator.h>

#define WHET_TABLE_COLUMNS 64

struct whet_cell {
	const char *text;
	int length;
};

struct whet_row {
	struct whet_cell cells[WHET_TABLE_COLUMNS];
	int count; /* without empty cells at its end */
	size_t line;
};

struct whet_table {
	const char *next;
	char separator;
	bool is_ahead; /* the first row has been read, but not handed out */
	int columns;
	struct whet_row heading; /* its count is 0 if there is none */
	struct whet_row row;
};

static inline char table_separator(const char *line)
{
	size_t length = strcspn(line, "\r\n");

	for (const char *mark = "\t;,|"; *mark; mark++)
		if (memchr(line, *mark, length))
			return *mark;
	return ' ';
}

static inline bool table_is_end(char c)
{
	return !c || c == '\n' || c == '\r';
}

/* A spreadsheet's error, such as #N/A or #REF!, is none. */
static inline bool table_is_comment(const char *line)
{
	size_t letters;

	if (*line != '#')
		return false;
	letters = strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
	return !letters || !strspn(line + 1 + letters, "/!?");
}

/* Take the cell at @at, and give the separator or line end that follows it. */
static inline const char *table_cell(const char *at, char separator,
				     struct whet_cell *cell)
{
	const char *end;
	bool is_quoted = false;

	for (end = at; !table_is_end(*end); end++) {
		is_quoted ^= *end == '"';
		if (*end == separator && !is_quoted)
			break;
	}
	*cell = (struct whet_cell){ at, (int)(end - at) };
	while (cell->length && (*cell->text == ' ' || *cell->text == '"'))
		cell->text++, cell->length--;
	while (cell->length && (cell->text[cell->length - 1] == ' ' ||
				cell->text[cell->length - 1] == '"'))
		cell->length--;
	return end;
}

static inline void table_split(struct whet_table *table)
{
	struct whet_row *row = &table->row;
	const char *at = table->next;

	row->line++;
	row->count = 0;
	if (table_is_comment(at))
		at += strcspn(at, "\r\n");
	for (int i = 0; !table_is_end(*at); i++) {
		if (i == WHET_TABLE_COLUMNS)
			whet_bad_input(
				row->line,
				"over %d columns; remove the unused ones",
				WHET_TABLE_COLUMNS);
		while (*at == ' ')
			at++;
		at = table_cell(at, table->separator, &row->cells[i]);
		at += *at == table->separator;
		if (row->cells[i].length)
			row->count = i + 1;
	}
	at += *at == '\r';
	table->next = at + (*at == '\n');
}

/* A comma is a decimal mark, unless it could be parting thousands. */
static inline bool table_parse(struct whet_cell cell, double *value)
{
	char copy[64], *end;
	u64 whole = 0;
	int i;

	/* Most cells are whole numbers, and strtod() is slow. */
	for (i = 0; i < cell.length && i < 18 && isdigit((u8)cell.text[i]); i++)
		whole = whole * 10 + (cell.text[i] - '0');
	*value = (double)whole;
	if (i == cell.length || (size_t)cell.length >= sizeof(copy))
		return i && i == cell.length;
	memcpy(copy, cell.text, cell.length);
	copy[cell.length] = '\0';
	if (copy[i] == ',' && (cell.length - i != 4 || i > 3 || !whole))
		copy[i] = '.';
	*value = strtod(copy, &end);
	return !*end && isfinite(*value);
}

/* A title begins with a word. So may a faulty row, but it fits the heading. */
static inline bool table_is_data(const struct whet_table *table)
{
	const struct whet_row *row = &table->row;
	bool fits = row->count == table->heading.count;

	for (int i = 0; i < row->count; i++) {
		if (!row->cells[i].length)
			continue;
		if (strchr("0123456789+-.", *row->cells[i].text))
			return true;
		if (!fits)
			break;
	}
	return false;
}

static inline void whet_table_open(struct whet_table *table,
				   const struct whet_run *run)
{
	*table = (struct whet_table){ .next = run->data, .is_ahead = true };
	if (memchr(run->data, 0, run->size))
		whet_bad_input(0, "this is not text; save the table as CSV");
	if (!strncmp(table->next, "\xef\xbb\xbf", 3))
		table->next += 3;
	do {
		if (table->row.count)
			table->heading = table->row;
		if (!*table->next)
			whet_bad_input(
				0,
				"no row begins with a number; give a table of numbers");
		table->separator = table_separator(table->next);
		table_split(table);
	} while (!table_is_data(table));
	table->columns = table->heading.count ?: table->row.count;
}

/* Only letters and digits count, so "Time (ms)" is "time_ms". */
static inline bool table_is_named(struct whet_cell cell, const char *name)
{
	for (int i = 0; i < cell.length; i++) {
		if (!isalnum((u8)cell.text[i]))
			continue;
		name += *name == '_';
		if (tolower((u8)cell.text[i]) != *name++)
			return false;
	}
	return !*name;
}

/* The column whose heading is @name, which is in lower case; else -1. */
static inline int whet_table_column(const struct whet_table *table,
				    const char *name)
{
	int found = -1;

	for (int i = 0; i < table->heading.count; i++) {
		if (!table_is_named(table->heading.cells[i], name))
			continue;
		if (found >= 0)
			whet_bad_input(table->heading.line,
				       "two columns are called %s; remove one",
				       name);
		found = i;
	}
	return found;
}

/* Go to the next row, whose line is then row.line. False at the end. */
static inline bool whet_table_next(struct whet_table *table)
{
	while (!table->is_ahead) {
		if (!*table->next)
			return false;
		table_split(table);
		table->is_ahead = table->row.count;
	}
	table->is_ahead = false;
	if (table->row.count > table->columns)
		whet_bad_input(
			table->row.line,
			"%d cells in a table of %d columns; part all rows alike",
			table->row.count, table->columns);
	return true;
}

/* The number in @column of this row. @what names it in a message. */
static inline double whet_table_number(const struct whet_table *table,
				       int column, const char *what)
{
	const struct whet_row *row = &table->row;
	struct whet_cell cell = row->cells[column];
	double value;

	if (column >= row->count || !cell.length)
		whet_bad_input(row->line,
			       "the %s is missing; add it, or remove the row",
			       what);
	if (!table_parse(cell, &value) || value < 0)
		whet_bad_input(
			row->line,
			"the %s is \"%.*s\"; write a plain number, 0 or more, like 1234.5",
			what, cell.length < 40 ? cell.length : 40, cell.text);
	return value;
}

#endif
