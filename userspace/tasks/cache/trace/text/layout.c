// SPDX-License-Identifier: MIT
#include <string.h>

#include "tasks/cache/trace/text/cell.h"
#include "tasks/cache/trace/text/layout.h"

#define MAX_ROWS_ABOVE_HEADER 32
/* Fewer numbers than this do not show that a word above them is no key. */
#define MIN_NUMBERS_BELOW_TITLE 8

/* Titles and headers come first, so the later rows are the typical ones. */
static struct layout later_half(const struct layout *layout)
{
	struct layout half = *layout;

	half.rows += layout->nr_rows / 2;
	half.nr_rows -= layout->nr_rows / 2;
	return half;
}

static size_t count_cells(const struct row *row, bool (*test)(const char *cell))
{
	size_t count = 0;

	for (size_t i = 0; i < row->width; i++)
		count += test(row->cells[i]);
	return count;
}

static size_t count_rows(const struct layout *layout, size_t column,
			 bool (*test)(const char *cell))
{
	size_t count = 0;

	for (size_t i = 0; i < layout->nr_rows; i++)
		count += test(row_cell(&layout->rows[i], column));
	return count;
}

static bool is_heading(const char *cell)
{
	return heading_read(cell).rank;
}

static bool is_integer(const char *cell)
{
	u64 value;

	return cell_integer(cell, 10, &value);
}

/* Hexadecimal numbers can be all letters, but "a,b,c" is a header. */
static bool may_be_number(const char *cell)
{
	return cell_is_value(cell) ||
	       (strlen(cell) > 1 && !cell[strspn(cell, HEX_DIGITS)]);
}

static bool has_blank(const char *cell)
{
	return strchr(cell, ' ');
}

bool layout_column_is(const struct layout *layout, size_t column,
		      bool (*test)(const char *cell))
{
	return 2 * count_rows(layout, column, test) > layout->nr_rows;
}

/* 0 unless it splits a header or most rows; more for each value or heading. */
static size_t delimiter_score(struct sample *sample, char delimiter)
{
	size_t first, nr_split = 0, score = 1;
	bool splits_header = false;

	sample_split(sample, delimiter);
	first = sample->nr_rows / 2;
	for (size_t i = 0; i < sample->nr_rows; i++) {
		const struct row *row = &sample->rows[i];
		size_t nr_headings = 0;

		if (row->nr_cells < 2)
			continue;
		nr_split += i >= first;
		if (i < MAX_ROWS_ABOVE_HEADER)
			nr_headings = count_cells(row, is_heading);
		score += count_cells(row, cell_is_value) + nr_headings;
		splits_header |= nr_headings > 1;
	}
	if (splits_header && delimiter != DELIMITER_BLANKS)
		return score;
	return nr_split && 2 * nr_split >= sample->nr_rows - first ? score : 0;
}

static char find_delimiter(struct sample *sample)
{
	char best = DELIMITER_NONE;
	size_t best_score = 0;

	if (sample->declared)
		return sample->declared;
	for (const char *next = "\t;,| "; *next; next++) {
		size_t score;

		/* Cells hold blanks more often than blanks divide them. */
		if (*next == DELIMITER_BLANKS && best_score > 1)
			break;
		score = delimiter_score(sample, *next);
		if (score > best_score) {
			best_score = score;
			best = *next;
		}
	}
	return best;
}

static size_t usual_width(const struct layout *layout)
{
	u8 votes[ROW_MAX_CELLS + 1] = { 0 };
	size_t best = 0;

	for (size_t i = 0; i < layout->nr_rows; i++) {
		size_t width = layout->rows[i].width;

		votes[width]++;
		if (votes[width] > votes[best] ||
		    (votes[width] == votes[best] && width > best))
			best = width;
	}
	return best;
}

/* 0 for a row that is no header. A name from an option counts double. */
static size_t header_score(const struct row *row,
			   const struct read_settings *settings)
{
	size_t score = count_cells(row, is_heading);

	if (count_cells(row, cell_is_value))
		return 0;
	for (int role = 0; role < NR_CHOSEN_ROLES; role++)
		for (size_t i = 0; settings->columns[role] && i < row->width;
		     i++)
			score += 2 * headings_match(row->cells[i],
						    settings->columns[role]);
	return score;
}

/* One known word may be part of a title, or a key among other words. */
static size_t least_score(const struct layout *layout, size_t index)
{
	const struct row *last = &layout->rows[layout->nr_rows - 1];

	if (layout->delimiter == DELIMITER_BLANKS && layout->width > 2)
		return 2;
	if (layout->width > 1 && count_cells(last, cell_is_value))
		return 1;
	for (size_t i = 0; i < index; i++)
		if (layout->rows[i].width >= layout->width &&
		    !has_blank(layout->rows[i].cells[0]))
			return 2;
	return 1;
}

static const struct row *find_header(const struct layout *layout,
				     const struct read_settings *settings)
{
	const struct row *best = NULL;
	size_t best_score = 0;

	for (size_t i = 0; i < MIN(layout->nr_rows, MAX_ROWS_ABOVE_HEADER);
	     i++) {
		const struct row *row = &layout->rows[i];
		size_t score = header_score(row, settings);

		if (score > best_score && score >= least_score(layout, i) &&
		    row->width >= MIN(layout->width, 2)) {
			best_score = score;
			best = row;
		}
	}
	return best;
}

static void skip_rows(struct layout *layout, size_t count)
{
	layout->rows += count;
	layout->nr_rows -= count;
}

static bool is_unit(const char *cell)
{
	return !*cell || strchr("([-", *cell) ||
	       heading_unit(ROLE_SIZE, cell) || heading_unit(ROLE_TIME, cell);
}

static void take_header(struct layout *layout, const struct row *header)
{
	for (; layout->rows != header; skip_rows(layout, 1))
		if (layout->rows->width >= layout->width &&
		    count_cells(layout->rows, cell_is_value))
			layout->doubtful = layout->rows;
	layout->header = header;
	skip_rows(layout, 1);
	if (layout->nr_rows && layout->width > 1 &&
	    !count_cells(layout->rows, cell_is_value) &&
	    count_cells(layout->rows, is_unit) == layout->rows->width) {
		layout->units = layout->rows;
		skip_rows(layout, 1);
	}
}

static bool is_title_of_list(const struct layout *layout)
{
	const char *text = layout->rows->cells[0];
	struct layout half = later_half(layout);
	size_t nr_below = layout->nr_rows - 1;

	if (has_blank(text))
		return !count_rows(&half, 0, has_blank);
	return !may_be_number(text) && nr_below >= MIN_NUMBERS_BELOW_TITLE &&
	       count_rows(layout, 0, is_integer) == nr_below &&
	       strlen(text) > 1;
}

/* Whether the first row lacks most of the numbers that the later ones have. */
static bool is_title(const struct layout *layout)
{
	struct layout half = later_half(layout);
	size_t nr_expected = 0, nr_found = 0;

	if (layout->rows->has_open_quote)
		return false;
	if (layout->width == 1)
		return is_title_of_list(layout);
	for (size_t i = 0; i < layout->width; i++) {
		if (!layout_column_is(&half, i, cell_is_value))
			continue;
		nr_expected++;
		nr_found += may_be_number(row_cell(layout->rows, i));
	}
	return 2 * nr_found < nr_expected ||
	       (!nr_found && layout->rows->width != layout->width);
}

/* Give the last, if it may be a header of unknown names, or a damaged row. */
static const struct row *skip_titles(struct layout *layout)
{
	const struct row *last = NULL;

	for (; layout->nr_rows > 1 && is_title(layout); skip_rows(layout, 1))
		last = layout->rows;
	if (last && last->width != layout->width &&
	    count_cells(last, cell_is_value) < last->width)
		return NULL;
	return last;
}

static void find_requests(struct layout *layout, const struct sample *sample,
			  const struct read_settings *settings)
{
	const struct row *header = find_header(layout, settings), *title;
	const struct row *comment = &sample->comment_row;

	if (header) {
		take_header(layout, header);
		return;
	}
	if (comment->width == layout->width &&
	    header_score(comment, settings) >= 2 && layout->width > 1)
		layout->header = comment;
	title = skip_titles(layout);
	if (!title && !layout->header && sample->comment_may_be_key &&
	    comment->width == layout->width)
		title = comment;
	if (settings->header != HEADER_YES)
		layout->doubtful = title;
	else if (title)
		layout->header = title;
	else if (!layout->header)
		take_header(layout, layout->rows);
}

void layout_find(struct sample *sample, const struct read_settings *settings,
		 struct layout *layout)
{
	struct layout half;

	*layout = (struct layout){ .rows = sample->rows };
	layout->delimiter = settings->delimiter == DETECTED ?
				    find_delimiter(sample) :
				    (char)settings->delimiter;
	sample_split(sample, layout->delimiter);
	layout->nr_rows = sample->nr_rows;
	half = later_half(layout);
	layout->width = usual_width(&half);
	if (layout->nr_rows && settings->header != HEADER_NO)
		find_requests(layout, sample, settings);
	layout->width = usual_width(layout);
}
