// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/stream/lines.h"
#include "base/text.h"
#include "tasks/cache/trace/text/sample.h"

bool is_comment(const char *line, bool is_above_requests)
{
	while (*line == ' ')
		line++;
	if (*line == '`')
		return has_prefix(line, "```");
	if (*line != '#')
		return false;
	/* A column may be called "#". */
	if (is_above_requests)
		return !line[1] || !strchr(",;\t|", line[1]);
	/* Intel's Pin ends a trace with #eof. */
	return !line[1] || line[1] == ' ' || line[1] == '#' ||
	       !strcmp(line, "#eof");
}

static void add_line(struct sample *sample, const char *text, size_t number,
		     bool is_first)
{
	if (is_first && has_prefix(text, "sep=") && strlen(text) == 5) {
		sample->declared = text[4];
	} else if (is_comment(text, is_first)) {
		if (!is_first)
			return;
		sample->comment = text + strspn(text, " #");
		sample->comment_row.line = number;
		sample->comment_may_be_key = !is_comment(text, false);
	} else if (text[strspn(text, " \t")]) {
		sample->lines[sample->nr_lines] = text;
		sample->numbers[sample->nr_lines++] = number;
	}
}

int sample_take(struct stream *stream, bool is_bare, struct sample *sample)
{
	size_t size = MIN(stream_at_hand(stream), SAMPLE_BYTES);
	bool is_whole = stream->is_drained && size == stream_at_hand(stream);
	struct stream head = { .name = stream->name, .is_drained = true };
	struct lines lines = { .stream = &head };

	head.next = sample->head = xcalloc(size + 1, 1);
	head.end = mempcpy(head.next, stream->next, size);
	sample->cells = xcalloc(size + 2, 1);
	while (sample->nr_lines < SAMPLE_LINES) {
		char *text;
		int err = lines_next(&lines, &text);

		if (err)
			return err;
		if (!text || (!is_whole && head.next == head.end))
			break;
		add_line(sample, text, lines.number,
			 !is_bare && !sample->nr_lines);
	}
	if (!is_whole && !sample->nr_lines)
		return fail_input(
			"%s: no request in the first %d KiB; remove the comments and blank lines above them",
			stream->name, SAMPLE_BYTES >> 10);
	return 0;
}

static char *split_copy(struct row *row, char *copy, const char *text,
			char delimiter)
{
	size_t size = strlen(text) + 1;

	row_split(row, memcpy(copy, text, size), delimiter);
	return copy + size;
}

void sample_split(struct sample *sample, char delimiter)
{
	char *copy = split_copy(&sample->comment_row, sample->cells,
				sample->comment ? sample->comment : "",
				delimiter);

	sample->nr_rows = 0;
	for (size_t i = 0; i < sample->nr_lines; i++) {
		struct row *row = &sample->rows[sample->nr_rows];

		copy = split_copy(row, copy, sample->lines[i], delimiter);
		row->line = sample->numbers[i];
		sample->nr_rows += !row_is_empty(row, delimiter);
	}
}

void sample_free(struct sample *sample)
{
	free(sample->head);
	free(sample->cells);
}
