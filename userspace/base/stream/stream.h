/* SPDX-License-Identifier: MIT */
/* The bytes of a file or pipe, unpacked as they are read. */
#ifndef WHET_BASE_STREAM_STREAM_H
#define WHET_BASE_STREAM_STREAM_H

#include "base/stream/codec.h"

struct stream {
	/* Read and not yet taken. The caller takes bytes by moving @next. */
	char *next, *end; /* *end is NUL */
	bool is_drained;  /* nothing follows @end */

	const char *name;
	char *buffer;
	size_t capacity;
	/* Bytes come from @fd, or through @codec from the stream below. */
	int fd;
	struct stream *below;
	const struct codec *codec;
	void *decoder;
	enum codec_status status;
};

/* "-" is the standard input. @path must outlive the stream. */
int stream_open(const char *path, struct stream **stream);
/* Accepts NULL. */
void stream_close(struct stream *stream);
/* Have @bytes at hand, or all that is left. This moves those at hand. */
int stream_fill(struct stream *stream, size_t bytes);
/* The length of a plain file; 0 for a pipe or a compressed one. */
u64 stream_known_bytes(const struct stream *stream);

static inline size_t stream_at_hand(const struct stream *stream)
{
	return stream->end - stream->next;
}

#endif
