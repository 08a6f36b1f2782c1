// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "report/diff.h"

/* Policies have dozens of lines. Beyond this, all lines count as changed. */
#define MAX_CELLS (1 << 22)

struct line {
	const char *text;
	int length;
	char mark; /* ' ', '-' or '+' */
};

struct lines {
	struct line *at;
	size_t count;
};

static struct lines split(const char *text)
{
	struct lines lines = { 0 };

	while (*text) {
		int length = (int)strcspn(text, "\n");

		*ARRAY_PUSH(lines.at,
			    lines.count) = (struct line){ text, length, ' ' };
		text += length + (text[length] == '\n');
	}
	return lines;
}

static bool same(const struct line *a, const struct line *b)
{
	return a->length == b->length && !memcmp(a->text, b->text, a->length);
}

/*
 * Cell [i][j] is the length of the longest common subsequence of old's lines
 * from i on and new's from j on. NULL if there would be too many.
 */
static u32 *measure(const struct lines *old, const struct lines *new)
{
	size_t width = new->count + 1;
	u32 *cells;

	if (old->count >= MAX_CELLS / width)
		return NULL;
	cells = xcalloc((old->count + 1) * width, sizeof(*cells));
	for (size_t i = old->count; i--;) {
		u32 *row = &cells[i * width], *below = row + width;

		for (size_t j = new->count; j--;)
			row[j] = same(&old->at[i], &new->at[j]) ?
					 below[j + 1] + 1 :
					 MAX(below[j], row[j + 1]);
	}
	return cells;
}

static char next_mark(const struct lines *old, const struct lines *new,
		      const u32 *cells, size_t i, size_t j)
{
	size_t width = new->count + 1, cell = i *width + j;

	if (i == old->count)
		return '+';
	if (j == new->count)
		return '-';
	if (same(&old->at[i], &new->at[j]))
		return ' ';
	return !cells || cells[cell + width] >= cells[cell + 1] ? '-' : '+';
}

/* The lines of both, in order and marked. */
static struct lines merge(const struct lines *old, const struct lines *new)
{
	u32 *cells = measure(old, new);
	struct lines script = { 0 };

	for (size_t i = 0, j = 0; i < old->count || j < new->count;) {
		struct line *line = ARRAY_PUSH(script.at, script.count);
		char mark = next_mark(old, new, cells, i, j);

		*line = mark == '+' ? new->at[j] : old->at[i];
		line->mark = mark;
		i += mark != '+';
		j += mark != '-';
	}
	free(cells);
	return script;
}

/* Past the last change that is near enough to the one at @change. */
static size_t end_of_changes(const struct lines *script, size_t change,
			     size_t context)
{
	size_t end = change + 1;

	for (size_t i = end; i < script->count && i - end <= 2 * context; i++)
		if (script->at[i].mark != ' ')
			end = i + 1;
	return end;
}

/* Of the lines from @start to @end, those that one of the texts has. */
static void print_range(const struct lines *script, size_t start, size_t end,
			char side, struct buffer *hunks)
{
	size_t before = 0, count = 0;

	for (size_t i = 0; i < end; i++)
		if (script->at[i].mark == ' ' || script->at[i].mark == side)
			++*(i < start ? &before : &count);
	buffer_printf(hunks, "%c%zu,%zu ", side, before + !!count, count);
}

static void print_hunk(const struct lines *script, size_t start, size_t end,
		       struct buffer *hunks)
{
	buffer_puts(hunks, "@@ ");
	print_range(script, start, end, '-', hunks);
	print_range(script, start, end, '+', hunks);
	buffer_puts(hunks, "@@\n");
	for (size_t i = start; i < end; i++)
		buffer_printf(hunks, "%c%.*s\n", script->at[i].mark,
			      script->at[i].length, script->at[i].text);
}

void diff_lines(const char *before, const char *after, size_t context,
		struct buffer *hunks)
{
	struct lines old = split(before), new = split(after),
		     script = merge(&old, &new);

	for (size_t i = 0; i < script.count; i++) {
		size_t end;

		if (script.at[i].mark == ' ')
			continue;
		end = end_of_changes(&script, i, context);
		print_hunk(&script, i - MIN(i, context),
			   MIN(end + context, script.count), hunks);
		i = end;
	}
	free(script.at);
	free(new.at);
	free(old.at);
}
