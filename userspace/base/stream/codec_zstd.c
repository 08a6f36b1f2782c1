// SPDX-License-Identifier: MIT
#include <zstd.h>

#include "base/stream/bytes.h"
#include "base/stream/codec.h"

/* Published traces are packed with --long, beyond the library's default. */
#define MAX_WINDOW_LOG 31
/* On records, higher levels take longer and gain little. */
#define LEVEL 1

static bool detect(const char *head, size_t size)
{
	u32 magic = size >= sizeof(magic) ? get_le32(head) : 0;

	/* pzstd starts with a frame to skip. */
	return magic == ZSTD_MAGICNUMBER || magic == ZSTD_MAGIC_SKIPPABLE_START;
}

static void *open_decoder(void)
{
	ZSTD_DCtx *context = ZSTD_createDCtx();

	if (context)
		ZSTD_DCtx_setParameter(context, ZSTD_d_windowLogMax,
				       MAX_WINDOW_LOG);
	return context;
}

static void *open_encoder(void)
{
	ZSTD_CCtx *context = ZSTD_createCCtx();

	if (context) {
		ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, LEVEL);
		ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
	}
	return context;
}

static enum codec_status step(void *context, struct codec_io *io, bool encodes)
{
	ZSTD_EndDirective end = io->is_last ? ZSTD_e_end : ZSTD_e_continue;
	ZSTD_outBuffer out = { io->out, io->out_end - io->out, 0 };
	ZSTD_inBuffer in = { io->in, io->in_end - io->in, 0 };
	size_t left = encodes ? ZSTD_compressStream2(context, &out, &in, end) :
				ZSTD_decompressStream(context, &out, &in);

	io->in += in.pos;
	io->out += out.pos;
	if (ZSTD_isError(left))
		return CODEC_CORRUPT;
	return left ? CODEC_MIDWAY : CODEC_COMPLETE;
}

static enum codec_status decode(void *context, struct codec_io *io)
{
	return step(context, io, false);
}

static enum codec_status encode(void *context, struct codec_io *io)
{
	return step(context, io, true);
}

static void close_decoder(void *context)
{
	ZSTD_freeDCtx(context);
}

static void close_encoder(void *context)
{
	ZSTD_freeCCtx(context);
}

const struct codec zstd_codec = {
	.name = "zstd",
	.suffix = ".zst",
	.detect = detect,
	.decoder = { open_decoder, decode, close_decoder },
	.encoder = { open_encoder, encode, close_encoder },
};
