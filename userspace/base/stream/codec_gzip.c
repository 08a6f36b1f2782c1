// SPDX-License-Identifier: MIT
#define ZLIB_CONST
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "base/alloc.h"
#include "base/stream/codec.h"

/* How zlib is asked for gzip's header and trailer. */
#define GZIP_WINDOW (MAX_WBITS + 16)
#define RESERVED_FLAGS 0xe0

static bool detect(const char *head, size_t size)
{
	return size > 3 && !memcmp(head, "\x1f\x8b\x08", 3) &&
	       !(head[3] & RESERVED_FLAGS);
}

static void *opened(z_stream *z, int result)
{
	if (result == Z_OK)
		return z;
	free(z);
	return NULL;
}

static void *open_decoder(void)
{
	z_stream *z = xcalloc(1, sizeof(*z));

	return opened(z, inflateInit2(z, GZIP_WINDOW));
}

static void *open_encoder(void)
{
	z_stream *z = xcalloc(1, sizeof(*z));

	return opened(z, deflateInit2(z, Z_BEST_SPEED, Z_DEFLATED, GZIP_WINDOW,
				      MAX_MEM_LEVEL, Z_DEFAULT_STRATEGY));
}

static enum codec_status step(z_stream *z, struct codec_io *io,
			      int (*run)(z_stream *z, int flush), int flush)
{
	int result;

	z->next_in = (const u8 *)io->in;
	z->avail_in = MIN(io->in_end - io->in, INT_MAX);
	z->next_out = (u8 *)io->out;
	z->avail_out = MIN(io->out_end - io->out, INT_MAX);
	result = run(z, flush);
	io->in = (const char *)z->next_in;
	io->out = (char *)z->next_out;
	if (result == Z_OK || result == Z_BUF_ERROR)
		return CODEC_MIDWAY;
	return result == Z_STREAM_END ? CODEC_COMPLETE : CODEC_CORRUPT;
}

static enum codec_status decode(void *z, struct codec_io *io)
{
	enum codec_status status = step(z, io, inflate, Z_NO_FLUSH);

	/* Another member may follow. */
	if (status == CODEC_COMPLETE)
		inflateReset(z);
	return status;
}

static enum codec_status encode(void *z, struct codec_io *io)
{
	return step(z, io, deflate, io->is_last ? Z_FINISH : Z_NO_FLUSH);
}

static void close_decoder(void *z)
{
	inflateEnd(z);
	free(z);
}

static void close_encoder(void *z)
{
	deflateEnd(z);
	free(z);
}

const struct codec gzip_codec = {
	.name = "gzip",
	.suffix = ".gz",
	.detect = detect,
	.decoder = { open_decoder, decode, close_decoder },
	.encoder = { open_encoder, encode, close_encoder },
};
