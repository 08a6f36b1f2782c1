// SPDX-License-Identifier: MIT
/* Text as Windows saves it, into UTF-8. */
#include <errno.h>
#include <iconv.h>
#include <string.h>

#include "base/stream/codec.h"

static bool detect(const char *head, size_t size)
{
	if (size < 2 || (memcmp(head, "\xff\xfe", 2) != 0 &&
			 memcmp(head, "\xfe\xff", 2) != 0))
		return false;
	/* A record may look like the mark; text has no U+0000 or U+FFFF. */
	for (size_t i = 0; i + 1 < size; i += 2)
		if (head[i] == head[i + 1] && (!head[i] || head[i] == '\xff'))
			return false;
	return true;
}

static void *open_decoder(void)
{
	iconv_t decoder = iconv_open("UTF-8", "UTF-16");

	return (long)decoder == -1 ? NULL : decoder;
}

static enum codec_status decode(void *decoder, struct codec_io *io)
{
	size_t in_left = io->in_end - io->in, out_left = io->out_end - io->out;

	if (iconv(decoder, (char **)&io->in, &in_left, &io->out, &out_left) !=
	    (size_t)-1)
		return CODEC_COMPLETE;
	return errno == EILSEQ ? CODEC_CORRUPT : CODEC_MIDWAY;
}

static void close_decoder(void *decoder)
{
	iconv_close(decoder);
}

const struct codec utf16_codec = {
	.name = "UTF-16",
	.detect = detect,
	.decoder = { open_decoder, decode, close_decoder },
};
