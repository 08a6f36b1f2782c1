/* SPDX-License-Identifier: MIT */
/*
 * sbatch, squeue and scancel, over this user's jobs of one name. They are run
 * as programs, since Slurm's library serves only the release that it is from.
 *
 * These return SLURM_AWAY where trying again may help, with the reason in
 * last_error() and nothing printed.
 */
#ifndef WHET_SEARCH_EXECUTOR_SLURM_CLIENT_H
#define WHET_SEARCH_EXECUTOR_SLURM_CLIENT_H

#include "search/executor/executor.h"

#define SLURM_AWAY 1

/* One job of an array. Slurm remembers it for some minutes after its end. */
struct slurm_task {
	long id; /* of the array */
	size_t index;
	char state[32];
	int wait_status;
	char reason[128]; /* why it is pending */
};

int slurm_find_programs(void);
/* Refuses those of the user's @arguments that would hide the jobs from whet. */
int slurm_check_arguments(const char *const *arguments);

/* @indices is as for --array: "0-3,7". */
int slurm_submit(const struct job_array *array, const char *name,
		 const char *script, const char *indices, long *id);
/* Free @tasks. */
int slurm_list(const char *name, struct slurm_task **tasks, size_t *count);
int slurm_cancel(const char *name);

#endif
