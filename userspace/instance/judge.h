/* SPDX-License-Identifier: MIT */
/* From the searches' winners to instances: each is held only if it earns it. */
#ifndef WHET_INSTANCE_JUDGE_H
#define WHET_INSTANCE_JUDGE_H

#include "instance/searches.h"

/* A workload that is joining. They are the library's last members. */
struct newcomer {
	const char *input;
	size_t cluster;
	bool is_judge; /* the search of its cluster did not see it */
};

struct intake {
	struct newcomer *newcomers;
	size_t count;
	struct finding *findings; /* one for each cluster */
	size_t nr_clusters;
};

/*
 * Score the newcomers, add an instance for each cluster, and write the policy
 * files that those need. LIBRARY_FILE is left as it is.
 */
int judge_intake(struct library *library, const struct survey *survey,
		 const struct intake *intake);
/* What a library calls @input: never an absolute path. To be freed. */
char *member_name(const char *input);

#endif
