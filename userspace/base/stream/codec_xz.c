// SPDX-License-Identifier: MIT
#include <lzma.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/stream/codec.h"

#define PRESET 1

static bool detect(const char *head, size_t size)
{
	static const char magic[] = "\3757zXZ";

	return size >= sizeof(magic) && !memcmp(head, magic, sizeof(magic));
}

static void close_stream(void *xz)
{
	lzma_end(xz);
	free(xz);
}

static void *opened(lzma_stream *xz, lzma_ret result)
{
	if (result == LZMA_OK)
		return xz;
	close_stream(xz);
	return NULL;
}

static void *open_decoder(void)
{
	lzma_stream *xz = xcalloc(1, sizeof(*xz));

	return opened(xz,
		      lzma_stream_decoder(xz, UINT64_MAX, LZMA_CONCATENATED));
}

static void *open_encoder(void)
{
	lzma_stream *xz = xcalloc(1, sizeof(*xz));

	return opened(xz, lzma_easy_encoder(xz, PRESET, LZMA_CHECK_CRC64));
}

static enum codec_status step(void *state, struct codec_io *io)
{
	lzma_stream *xz = state;
	lzma_ret result;

	xz->next_in = (const u8 *)io->in;
	xz->avail_in = io->in_end - io->in;
	xz->next_out = (u8 *)io->out;
	xz->avail_out = io->out_end - io->out;
	result = lzma_code(xz, io->is_last ? LZMA_FINISH : LZMA_RUN);
	io->in = (const char *)xz->next_in;
	io->out = (char *)xz->next_out;
	if (result == LZMA_STREAM_END)
		return CODEC_COMPLETE;
	return result == LZMA_OK || result == LZMA_BUF_ERROR ? CODEC_MIDWAY :
							       CODEC_CORRUPT;
}

const struct codec xz_codec = {
	.name = "xz",
	.suffix = ".xz",
	.detect = detect,
	.decoder = { open_decoder, step, close_stream },
	.encoder = { open_encoder, step, close_stream },
};
