/* SPDX-License-Identifier: MIT */
/* The modules of a kernel that is not running, as paths of their files. */
#ifndef WHET_GUEST_MODULES_H
#define WHET_GUEST_MODULES_H

#include "base/words.h"
#include "guest/kernel.h"

/* Silent. Add all that were found with @kernel. */
void modules_list(const struct kernel *kernel, struct words *paths);
/* Add what has to be loaded for @wanted to work, in that order. */
int modules_resolve(const struct kernel *kernel, const struct words *wanted,
		    struct words *paths);
/* The path of a program of kmod's, to be freed; NULL after an error. */
char *modules_find_tool(const char *name);

#endif
