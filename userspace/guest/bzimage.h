/* SPDX-License-Identifier: MIT */
/* A bzImage, as a boot loader sees it. */
#ifndef WHET_GUEST_BZIMAGE_H
#define WHET_GUEST_BZIMAGE_H

#include "base/buffer.h"

struct bzimage_header {
	char release[65]; /* as uname -r would give it; "" if it is not told */
	/* Where in the file the compressed kernel is. */
	u64 payload_offset;
	u32 payload_size;
};

int bzimage_read_header(const char *path, struct bzimage_header *header);
/*
 * The kernel as an ELF file. Unless it is packed with gzip, LZ4, xz or zstd,
 * @vmlinux stays empty.
 */
int bzimage_unpack(const char *path, const struct bzimage_header *header,
		   struct buffer *vmlinux);

#endif
