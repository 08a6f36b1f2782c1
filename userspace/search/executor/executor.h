/* SPDX-License-Identifier: MIT */
/*
 * Numbered commands, run to their end on this machine or on a cluster. Each
 * writes a file of its own, and that file alone says whether it is done. One
 * that ends without it is started again, so it must be able to go on from
 * wherever it was killed.
 */
#ifndef WHET_SEARCH_EXECUTOR_EXECUTOR_H
#define WHET_SEARCH_EXECUTOR_EXECUTOR_H

#include "base/types.h"

/* Jobs start in the current directory, with the caller's environment. */
struct job_array {
	const char *name; /* shown in the queue */
	/*
	 * Absolute, shared with the nodes, and made if its parent is there. It
	 * gets a log N.log for each job, and the executor's own files.
	 */
	const char *folder;
	size_t count;
	const char *const *const *commands; /* an argv for each */
	unsigned int processors;      /* for each; 0: the executor's default */
	s64 time_us;		      /* a limit to ask for; 0: none */
	const char *const *arguments; /* the user's, for sbatch; may be NULL */
	/* Silent, and asked only while the job is not running. */
	bool (*is_done)(void *context, size_t index);
	/* Told of each change; may be NULL. */
	void (*progress)(void *context, size_t done, size_t running,
			 size_t waiting);
	void *context;
};

struct executor_ops {
	const char *name;
	/* Whether this machine can use it at all. */
	int (*check)(void);
	/*
	 * 0 once all are done, or after interrupted(): the jobs then get
	 * SIGTERM and some seconds to wind up. Whatever it returns, it has
	 * stopped them. The caller keeps a second process out of the folder.
	 */
	int (*run)(const struct job_array *array);
};

/* "local" or "slurm". */
int executor_find(const char *name, const struct executor_ops **ops);

#endif
