/* SPDX-License-Identifier: MIT */
/* Each network namespace's default congestion control. */
#ifndef WHET_LOADER_DEFAULTS_H
#define WHET_LOADER_DEFAULTS_H

#include "base/types.h"
#include "bpf/cc_control.h"

/* These are about the namespace that the process is in. Silent: 0 or -errno. */
int default_read(char name[CC_NAME_SIZE]);
int default_write(const char *name);

/* As for_each_namespace(), in those whose default is @name. */
int for_each_default(const char *name, int (*visit)(void *context),
		     void *context);

#endif
