/* SPDX-License-Identifier: MIT */
/*
 * The functions and types that an object expects of a kernel, and the modules
 * that have those which the kernel itself lacks.
 */
#ifndef WHET_LOADER_GUESTS_NEEDS_H
#define WHET_LOADER_GUESTS_NEEDS_H

#include "guest/modules.h"

/* Silent. Append those of @object; lists of them may be joined. */
void needs_of_object(const struct buffer *object, struct buffer *needs);
/*
 * Silent. Add the modules that meet any of them. @types is the path of the
 * kernel's BTF. This uses @needs up.
 */
void needs_find_modules(struct buffer *needs, const struct kernel *kernel,
			const char *types, struct words *modules);

#endif
