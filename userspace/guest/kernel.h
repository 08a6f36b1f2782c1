/* SPDX-License-Identifier: MIT */
/* From what a user calls a kernel to its image and its modules. */
#ifndef WHET_GUEST_KERNEL_H
#define WHET_GUEST_KERNEL_H

#include "guest/image.h"

struct kernel {
	const char *name; /* as it was given */
	char *image;
	struct image_header header;
	char *modules; /* the folder with modules.dep; NULL if none is found */
};

/*
 * @name is an image, or a version: that of a kernel in /boot, or of one of
 * Debian's, which may have to be fetched. Free @kernel even after a failure.
 */
int kernel_find(const char *name, struct kernel *kernel);
void kernel_free(struct kernel *kernel);

/* Paths under a kernel's folder of modules. Start from { 0 }. */
struct module_list {
	char **at;
	size_t count;
};

/* These are silent, and add nothing if the kernel's modules are not there. */
void kernel_list_modules(const struct kernel *kernel, struct module_list *list);
/* Add those that @module needs, then itself, unless they are listed. */
void kernel_add_module(const struct kernel *kernel, const char *module,
		       struct module_list *list);
void module_list_free(struct module_list *list);

#endif
