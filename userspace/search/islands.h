/* SPDX-License-Identifier: MIT */
/*
 * A run as several searches that share their data and nothing else. Each is a
 * run of its own, in a folder islands/N, and is a job of an executor.
 */
#ifndef WHET_SEARCH_ISLANDS_H
#define WHET_SEARCH_ISLANDS_H

#include "search/executor/executor.h"
#include "search/search.h"

#define MAX_ISLANDS 1000

struct islands {
	const struct executor_ops *executor;
	size_t count;
	const struct options *options; /* of the whole run */
	unsigned int
		jobs; /* workers of each; 0: one a processor that it gets */
};

/* Run the islands to their ends, and merge them into @search. */
int islands_run(struct search *search, const struct islands *islands);
/*
 * Go on with each of the stored @runs, as a job of @array, whose name and
 * commands this fills in. Its time is the limit of one search.
 */
int resume_as_jobs(const struct executor_ops *executor, struct job_array array,
		   const char *const *runs);

#endif
