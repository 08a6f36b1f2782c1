// SPDX-License-Identifier: MIT
/* Rows and cells, as in RFC 4180 but for any separator. */
#include <ctype.h>
#include <string.h>

#include "base/csv/csv.h"
#include "base/text.h"

#define NO_BREAK_SPACE "\xc2\xa0"
#define NARROW_NO_BREAK_SPACE "\xe2\x80\xaf"

/* In bytes; 0 unless @text begins with a blank. */
static size_t blank_size(const char *text)
{
	if (isascii(*text))
		return *text == ' ' || *text == '\t';
	if (has_prefix(text, NO_BREAK_SPACE))
		return 2;
	return has_prefix(text, NARROW_NO_BREAK_SPACE) ? 3 : 0;
}

static const char *skip_blanks(const char *text, char separator)
{
	while (blank_size(text) && !(*text == '\t' && separator == '\t'))
		text += blank_size(text);
	return text;
}

static bool ends_cell(const char *text, char separator)
{
	return !*text || *text == '\n' || *text == separator ||
	       (separator == ' ' && *text == '\t');
}

/* NULL unless a pair of quotes encloses the whole cell at @text. */
static const char *closing_quote(const char *text, char separator)
{
	const char *quote = text;

	if (*text != '"' && *text != '\'')
		return NULL;
	while ((quote = strchr(quote + 1, *text)) && quote[1] == *text)
		quote++;
	if (quote && (ends_cell(quote + 1, separator) ||
		      ends_cell(skip_blanks(quote + 1, separator), separator)))
		return quote;
	return NULL;
}

static void copy_cell(char *cell, const char *text, const char *end)
{
	size_t size = 0;

	for (; text < end && size < CSV_CELL_BYTES - 1;
	     text += MAX(blank_size(text), 1)) {
		if (!blank_size(text) && *text != '\n')
			cell[size++] = *text;
		else if (size && cell[size - 1] != ' ')
			cell[size++] = ' ';
	}
	if (size && cell[size - 1] == ' ')
		size--;
	cell[size] = '\0';
	/* What is left of a long number must not pass for one. */
	if (text < end)
		memcpy(cell + size - 3, "...", 3);
}

static void read_cell(struct csv_reader *reader, char *cell)
{
	const char *start = skip_blanks(reader->next, reader->separator);
	const char *end = closing_quote(start, reader->separator);

	if (end) {
		copy_cell(cell, start + 1, end);
		for (; start < end; start++)
			reader->line += *start == '\n';
	}
	reader->next = end ? end : start;
	while (!ends_cell(reader->next, reader->separator))
		reader->next++;
	if (!end)
		copy_cell(cell, start, reader->next);
}

/* Between blanks: "Time (s)", "12 Mbit/s" and "2024-03-01 09:30:00". */
static bool join_words(char *cell, const char *word)
{
	size_t size = strlen(cell);
	bool is_unit = csv_unit(CSV_TIME, word) || csv_unit(CSV_RATE, word);
	bool is_clock = strchr(word, ':') && size == 10 &&
			ispunct((u8)cell[4]) && cell[4] == cell[7];

	if (*word != '(' && *word != '[' && !is_clock &&
	    !(is_unit && isdigit((u8)*cell)))
		return false;
	if (size + 1 + strlen(word) >= CSV_CELL_BYTES)
		return false;
	cell[size] = ' ';
	memmove(cell + size + 1, word, strlen(word) + 1);
	return true;
}

/* Not so a column called "#", or a spreadsheet's "#N/A" and "#DIV/0!". */
static bool starts_comment(const char *text, char separator)
{
	size_t code;

	if (*text != '#' || has_prefix(text, "#N/A"))
		return false;
	code = strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
	if (code)
		return text[1 + code] != '!' && text[1 + code] != '?';
	return separator == ' ' || text[1] != separator;
}

static void read_row(struct csv_reader *reader, struct csv_row *row)
{
	const char *start = skip_blanks(reader->next, reader->separator);
	size_t count = 0;

	row->line = reader->line;
	row->nr_cells = 0;
	row->is_comment = starts_comment(start, reader->separator);
	reader->next = row->is_comment ? start + 1 : start;
	do {
		/* Cells past the limit take turns in the last place. */
		size_t index = MIN(count, CSV_MAX_CELLS - 1);
		char *cell = row->cells[index];

		read_cell(reader, cell);
		if (reader->separator == ' ' && index &&
		    join_words(row->cells[index - 1], cell))
			continue;
		count++;
		if (*cell)
			row->nr_cells = index + 1;
	} while (*reader->next && *reader->next++ != '\n');
	reader->line++;
}

/* Rules, such as "-----", say nothing. */
static bool is_empty(const struct csv_row *row)
{
	for (size_t i = 0; i < row->nr_cells; i++)
		for (const char *next = row->cells[i]; *next; next++)
			if (isalnum((u8)*next))
				return false;
	return true;
}

bool csv_read_any(struct csv_reader *reader, struct csv_row *row)
{
	while (*reader->next) {
		read_row(reader, row);
		if (!is_empty(row))
			return true;
	}
	return false;
}

bool csv_read(struct csv_reader *reader, struct csv_row *row)
{
	while (csv_read_any(reader, row))
		if (!row->is_comment)
			return true;
	return false;
}
