/* SPDX-License-Identifier: MIT */
/*
 * Numbered jobs, run by forked workers. The workers inherit all that the caller
 * has loaded, and a job that crashes or hangs costs only itself.
 */
#ifndef WHET_BASE_POOL_H
#define WHET_BASE_POOL_H

#include "base/types.h"

#define POOL_MAX_WORKERS 1024

struct pool {
	size_t nr_jobs;
	/* Fills @result, which starts zeroed; 0 or an error code. */
	int (*run)(void *context, size_t job, void *result);
	void *context;
	size_t result_size;
	unsigned int workers;
	bool sandboxed;
	bool is_vital;	  /* jobs start after an interruption too */
	s64 job_limit_us; /* 0: none */
	s64 deadline_us;  /* no job starts later, by clock_us(); 0: none */
	size_t nr_due;	  /* but for the first so many */
};

enum job_status {
	JOB_SKIPPED, /* by the deadline, an interruption or another's error */
	JOB_DONE,
	JOB_CRASHED,
	JOB_TIMED_OUT,
};

/*
 * @results and @status have an element for each job. The first error that a
 * job returns ends the run, and is returned. With a NULL @status, any job that
 * does not finish is an error too.
 */
int pool_run(const struct pool *pool, void *results, enum job_status *status);

#endif
