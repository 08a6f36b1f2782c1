/* SPDX-License-Identifier: MIT */
/*
 * The programs that give a policy to cgroups, one for each name and cgroup. The
 * cgroup holds its program, so nothing is pinned, and both go together.
 */
#ifndef WHET_LOADER_SHARE_H
#define WHET_LOADER_SHARE_H

#include "base/types.h"

struct cgroup_share {
	char *path;
	double share; /* of its new connections, 0 to 1 */
};

/* Takes effect at once, and holds until shares_settle(). */
int share_set(const char *name, int cgroup_fd, double share);

enum share_outcome {
	SHARES_KEEP,
	SHARES_UNDO, /* back to those that were last kept */
	SHARES_REMOVE,
};

/* A cgroup whose share ends up as 0 loses its program. */
int shares_settle(const char *name, enum share_outcome outcome);
/* @list, and each path in it, is to be freed. */
size_t shares_list(const char *name, struct cgroup_share **list);

#endif
