/* SPDX-License-Identifier: MIT */
/* The cgroup v2 hierarchy, wherever it is mounted. */
#ifndef WHET_BASE_CGROUP_H
#define WHET_BASE_CGROUP_H

#include "base/types.h"

/*
 * @path is the cgroup's folder, or its name as /proc/PID/cgroup has it. Returns
 * a descriptor, or an error code.
 */
int cgroup_open(const char *path);
/* Never reused for another cgroup. */
u64 cgroup_id(int fd);
/* Silent: a descriptor or -errno, which is -ESTALE where the cgroup is gone. */
int cgroup_open_id(u64 id);
/* Move this process to the root cgroup, if it may. Silent. */
void cgroup_leave(void);

#endif
