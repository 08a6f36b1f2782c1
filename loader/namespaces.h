/* SPDX-License-Identifier: MIT */
/* The network namespaces that the machine has. */
#ifndef WHET_LOADER_NAMESPACES_H
#define WHET_LOADER_NAMESPACES_H

#include "base/types.h"

/* Of the caller's, or 0. Unlike an inode number, it is never reused. */
u64 namespace_cookie(void);
/* Whether it is the machine's first, whose default new namespaces take. */
bool namespace_is_first(void);

/*
 * Call @visit inside each namespace that a process is in or that "ip netns" has
 * named. Returns the worst result.
 */
int for_each_namespace(int (*visit)(void *context), void *context);

#endif
