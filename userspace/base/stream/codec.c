// SPDX-License-Identifier: MIT
#include "base/stream/codec.h"
#include "base/text.h"

static const struct codec *const codecs[] = {
	&zstd_codec,
	&gzip_codec,
	&xz_codec,
	&utf16_codec,
};

const struct codec *codec_by_content(const char *head, size_t size)
{
	for (size_t i = 0; i < ARRAY_SIZE(codecs); i++)
		if (codecs[i]->detect(head, size))
			return codecs[i];
	return NULL;
}

const struct codec *codec_by_name(const char *path)
{
	for (size_t i = 0; i < ARRAY_SIZE(codecs); i++)
		if (codecs[i]->suffix && has_suffix(path, codecs[i]->suffix))
			return codecs[i];
	return NULL;
}
