/* SPDX-License-Identifier: MIT */
/* A stream as lines, whether they end in LF, CRLF or CR. */
#ifndef WHET_BASE_STREAM_LINES_H
#define WHET_BASE_STREAM_LINES_H

#include "base/error.h"
#include "base/stream/stream.h"

#define LINE_MAX_BYTES (64 << 10)

struct lines {
	struct stream *stream;
	size_t number; /* of the latest, from 1 */
};

/* The caller may change @text, which lasts until the next call. NULL ends. */
int lines_next(struct lines *lines, char **text);

#define fail_line(name, line, format, ...) \
	fail_input("%s:%zu: " format, name, (size_t)(line), ##__VA_ARGS__)

#endif
