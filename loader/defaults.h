/* SPDX-License-Identifier: MIT */
/* Each network namespace's default congestion control. */
#ifndef WHET_LOADER_DEFAULTS_H
#define WHET_LOADER_DEFAULTS_H

#include "base/types.h"
#include "bpf/cc_control.h"

/* These are about the namespace that the process is in. Silent: 0 or -errno. */
int default_read(char name[CC_NAME_SIZE]);
int default_write(const char *name);
/* Never reused for another namespace, as its inode number is. */
u64 namespace_cookie(void);
/* Whether it is the machine's first, whose default new namespaces take. */
bool namespace_is_first(void);

/*
 * Call @visit inside each namespace that a process is in or that "ip netns" has
 * named. Returns the worst result.
 */
int for_each_namespace(int (*visit)(void *context), void *context);
/* Likewise, in those whose default is @name. */
int for_each_default(const char *name, int (*visit)(void *context),
		     void *context);

#endif
