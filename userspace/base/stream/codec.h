/* SPDX-License-Identifier: MIT */
/* Compressions and encodings, each as a filter from bytes to bytes. */
#ifndef WHET_BASE_STREAM_CODEC_H
#define WHET_BASE_STREAM_CODEC_H

#include "base/types.h"

/* A step moves both cursors past what it took and gave. */
struct codec_io {
	const char *in, *in_end;
	char *out, *out_end;
	bool is_last; /* no input follows this */
};

enum codec_status {
	CODEC_MIDWAY,
	CODEC_COMPLETE, /* the data may end here */
	CODEC_CORRUPT,
};

struct filter {
	void *(*open)(void); /* NULL on failure */
	enum codec_status (*step)(void *state, struct codec_io *io);
	void (*close)(void *state);
};

struct codec {
	const char *name;
	const char *suffix; /* of the files that it writes; NULL if none */
	bool (*detect)(const char *head, size_t size);
	struct filter decoder, encoder;
};

extern const struct codec zstd_codec, gzip_codec, xz_codec, utf16_codec;

/* These give NULL for plain data. */
const struct codec *codec_by_content(const char *head, size_t size);
const struct codec *codec_by_name(const char *path);

#endif
