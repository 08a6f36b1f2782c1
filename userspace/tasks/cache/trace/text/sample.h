/* SPDX-License-Identifier: MIT */
/* The first lines of a text, from which its layout and format are told. */
#ifndef WHET_TASKS_CACHE_TRACE_TEXT_SAMPLE_H
#define WHET_TASKS_CACHE_TRACE_TEXT_SAMPLE_H

#include "base/stream/stream.h"
#include "tasks/cache/trace/text/row.h"

#define SAMPLE_BYTES (256 << 10)
#define SAMPLE_LINES 128

struct sample {
	/* Neither blank nor comments. */
	const char *lines[SAMPLE_LINES];
	size_t numbers[SAMPLE_LINES];
	size_t nr_lines;
	const char *comment; /* the last above those, without its mark */
	bool comment_may_be_key;
	char declared; /* the delimiter of a line "sep=;", or 0 */

	/* As sample_split() leaves them, without the empty ones. */
	struct row rows[SAMPLE_LINES], comment_row;
	size_t nr_rows;

	char *head, *cells;
};

/*
 * Takes nothing from @stream. With @is_bare, nothing is above the requests.
 * Free @sample even after a failure.
 */
int sample_take(struct stream *stream, bool is_bare, struct sample *sample);
void sample_split(struct sample *sample, char delimiter);
void sample_free(struct sample *sample);

/* Among the requests, "#x" is a key, and only "# x" a comment. */
bool is_comment(const char *line, bool is_above_requests);

#endif
