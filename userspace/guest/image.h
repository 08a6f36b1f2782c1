/* SPDX-License-Identifier: MIT */
/* A bzImage, as a boot loader sees it. */
#ifndef WHET_GUEST_IMAGE_H
#define WHET_GUEST_IMAGE_H

#include "base/buffer.h"

struct image_header {
	char release[65]; /* as uname -r would give it; "" if it is not told */
	/* Where in the file the compressed kernel is. */
	u64 payload_offset;
	u32 payload_size;
};

int image_read_header(const char *path, struct image_header *header);
/*
 * The kernel as an ELF file. Unless it is packed with gzip, LZ4, xz or zstd,
 * @vmlinux stays empty.
 */
int image_unpack(const char *path, const struct image_header *header,
		 struct buffer *vmlinux);

#endif
