/* SPDX-License-Identifier: MIT */
/* Making a library, and adding to one: cluster, search, judge, save. */
#ifndef WHET_INSTANCE_GROW_H
#define WHET_INSTANCE_GROW_H

#include "instance/searches.h"

struct growth {
	const struct task_ops *ops;
	const struct options *given; /* the task's are among them */
	struct search_orders orders;
	unsigned int jobs; /* for all but the searches */
	size_t clusters;   /* 0: by the silhouette */
	u64 seed;
	bool only_new; /* pass over workloads that are near a member */

	size_t nr_added; /* a result: the library's last so many instances */
};

/* Whenever either is killed, the folder has the former library or the new. */
int library_build(const char *folder, struct growth *growth);
/* It waits for any other that is under way. */
int library_add(const char *folder, struct growth *growth);

#endif
