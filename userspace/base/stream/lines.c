// SPDX-License-Identifier: MIT
#include <string.h>

#include "base/stream/lines.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
/* DOS tools end a file with Ctrl-Z. */
#define END_MARK '\x1a'

/*
 * Until the line and the byte after its end, which may be an LF, are at hand.
 */
static int find_end(struct lines *lines, size_t *length)
{
	struct stream *stream = lines->stream;

	for (;;) {
		int err;

		*length += strcspn(stream->next + *length, "\r\n");
		if (*length > LINE_MAX_BYTES)
			return fail_line(
				stream->name, lines->number,
				"the line is longer than %d KiB; give one row a line",
				LINE_MAX_BYTES >> 10);
		if (*length + 1 < stream_at_hand(stream) || stream->is_drained)
			return 0;
		err = stream_fill(stream, stream_at_hand(stream) + 1);
		if (err)
			return err;
	}
}

int lines_next(struct lines *lines, char **text)
{
	struct stream *stream = lines->stream;
	size_t length = 0;
	char *end;
	int err;

	*text = NULL;
	lines->number++;
	err = find_end(lines, &length);
	if (err || !stream_at_hand(stream))
		return err;
	end = stream->next + length;
	if (!*end && end != stream->end)
		return fail_line(
			stream->name, lines->number,
			"binary data where text was expected; copy or make the file again");
	*text = stream->next;
	stream->next = end + (end != stream->end) +
		       (end[0] == '\r' && end[1] == '\n');
	*end = '\0';
	if (end == stream->end && end[-1] == END_MARK)
		end[-1] = '\0';
	/* Files that were joined have a mark each. */
	if (length >= 3 && !memcmp(*text, BYTE_ORDER_MARK, 3))
		*text += 3;
	return 0;
}
