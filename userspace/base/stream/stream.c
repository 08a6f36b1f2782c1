// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/stream/stream.h"

/* Small enough to be parsed while it is still in the processor's cache. */
#define CHUNK_BYTES (128 << 10)
/* Room for a decoder's longest unit of output. */
#define SLACK_BYTES 16
#define MAGIC_BYTES 256
/* An archive can be made to hold itself. */
#define MAX_LAYERS 4

static struct stream *stream_new(const char *name)
{
	struct stream *stream = xcalloc(1, sizeof(*stream));

	stream->name = name;
	stream->fd = -1;
	stream->capacity = CHUNK_BYTES;
	stream->buffer = xreallocarray(NULL, stream->capacity + 1, 1);
	stream->next = stream->end = stream->buffer;
	*stream->end = '\0';
	return stream;
}

static int read_more(struct stream *stream)
{
	size_t room = stream->buffer + stream->capacity - stream->end;
	ssize_t size = TEMP_FAILURE_RETRY(read(stream->fd, stream->end, room));

	if (size < 0)
		return fail_input("%s: %s; give a file", stream->name,
				  strerror(errno));
	stream->end += size;
	stream->is_drained = !size;
	return 0;
}

static int fail_damaged(const struct stream *stream, const char *damage)
{
	return fail_input("%s: the %s data is %s; copy or make the file again",
			  stream->name, stream->codec->name, damage);
}

static int decode_more(struct stream *stream)
{
	struct stream *below = stream->below;
	struct codec_io io = { below->next, below->end, stream->end,
			       stream->buffer + stream->capacity,
			       below->is_drained };
	enum codec_status status = stream->codec->decoder.step(stream->decoder,
							       &io);

	if (status == CODEC_CORRUPT)
		return fail_damaged(stream, "corrupt");
	if (io.in != below->next || io.out != stream->end) {
		below->next += io.in - below->next;
		stream->end = io.out;
		stream->status = status;
		return 0;
	}
	if (!below->is_drained)
		return stream_fill(below, stream_at_hand(below) + 1);
	/* Between two frames, a decoder without input awaits the next. */
	if (stream_at_hand(below) ||
	    (status != CODEC_COMPLETE && stream->status != CODEC_COMPLETE))
		return fail_damaged(stream, "truncated");
	stream->is_drained = true;
	return 0;
}

static void make_room(struct stream *stream, size_t bytes)
{
	size_t kept = stream_at_hand(stream);

	memmove(stream->buffer, stream->next, kept);
	if (bytes > stream->capacity) {
		stream->capacity = MAX(bytes, 2 * stream->capacity);
		stream->buffer = xreallocarray(stream->buffer,
					       stream->capacity + 1, 1);
	}
	stream->next = stream->buffer;
	stream->end = stream->buffer + kept;
}

int stream_fill(struct stream *stream, size_t bytes)
{
	int err = 0;

	if (stream_at_hand(stream) < bytes)
		make_room(stream, bytes + SLACK_BYTES);
	while (!err && stream_at_hand(stream) < bytes && !stream->is_drained)
		err = stream->below ? decode_more(stream) : read_more(stream);
	*stream->end = '\0';
	return err;
}

/* Put a decoder on top of @top for as long as its bytes call for one. */
static int add_decoders(struct stream **top)
{
	for (int layer = 0; layer < MAX_LAYERS; layer++) {
		struct stream *below = *top;
		const struct codec *codec;
		int err = stream_fill(below, MAGIC_BYTES);

		if (err)
			return err;
		codec = codec_by_content(below->next, MIN(stream_at_hand(below),
							  MAGIC_BYTES));
		if (!codec)
			break;
		*top = stream_new(below->name);
		(*top)->below = below;
		(*top)->codec = codec;
		(*top)->decoder = codec->decoder.open();
		if (!(*top)->decoder)
			return fail_machine("%s: cannot set up a %s decoder",
					    below->name, codec->name);
	}
	return 0;
}

int stream_open(const char *path, struct stream **stream)
{
	int fd = strcmp(path, "-") ? open(path, O_RDONLY | O_CLOEXEC) :
				     fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
	int err;

	*stream = NULL;
	if (fd < 0)
		return fail_input("%s: %s", path, strerror(errno));
	*stream = stream_new(path);
	(*stream)->fd = fd;
	err = add_decoders(stream);
	if (err) {
		stream_close(*stream);
		*stream = NULL;
	}
	return err;
}

void stream_close(struct stream *stream)
{
	if (!stream)
		return;
	stream_close(stream->below);
	if (stream->decoder)
		stream->codec->decoder.close(stream->decoder);
	if (stream->fd >= 0)
		close(stream->fd);
	free(stream->buffer);
	free(stream);
}

u64 stream_known_bytes(const struct stream *stream)
{
	struct stat info;

	if (stream->below || fstat(stream->fd, &info) || !S_ISREG(info.st_mode))
		return 0;
	return info.st_size;
}
