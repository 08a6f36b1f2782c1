/* SPDX-License-Identifier: MIT */
/* A BPF object's bytes as ELF, for what libbpf does not tell or allow. */
#ifndef WHET_LOADER_IMAGE_H
#define WHET_LOADER_IMAGE_H

#include "base/buffer.h"

/* Part of an image; empty where there is no such section. */
struct image_section {
	char *data;
	size_t size;
};

struct image_function {
	const char *section;
	u64 start, size; /* in bytes */
};

struct image_section image_section(const struct buffer *image,
				   const char *name);
bool image_function(const struct buffer *image, const char *name,
		    struct image_function *function);
/* Let the extern @name be absent. False if it is unknown, or weak already. */
bool image_weaken(struct buffer *image, const char *name);

#endif
