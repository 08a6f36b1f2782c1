/* SPDX-License-Identifier: MIT */
/* From what a user calls a kernel to its image and its modules. */
#ifndef WHET_GUEST_KERNEL_H
#define WHET_GUEST_KERNEL_H

#include "guest/bzimage.h"

struct kernel {
	const char *name; /* as it was given */
	char *image;
	struct bzimage_header header;
	char *root;   /* that its lib/modules/ is in; NULL if none was found */
	char *config; /* its config-RELEASE; likewise */
};

/*
 * @name is an image, or a version: that of a kernel in /boot, or of one of
 * Debian's, which may have to be fetched. Free @kernel even after a failure.
 */
int kernel_find(const char *name, struct kernel *kernel);
void kernel_free(struct kernel *kernel);

#endif
