/* SPDX-License-Identifier: MIT */
/*
 * What the executors share: when to start a job again, and when to give up.
 * A launcher only starts jobs, says what became of them, and stops them.
 */
#ifndef WHET_SEARCH_EXECUTOR_SUPERVISOR_H
#define WHET_SEARCH_EXECUTOR_SUPERVISOR_H

#include "search/executor/executor.h"

enum job_phase {
	PHASE_IDLE, /* to be started */
	PHASE_QUEUED,
	PHASE_RUNNING,
	PHASE_ENDED, /* and not judged yet */
	PHASE_DONE,
};

struct job {
	enum job_phase phase;
	long id; /* the launcher's */
	unsigned int endings;
	unsigned int failures;
	/* Of the latest ending: */
	int status;    /* of its exit; 0 if something else ended it */
	char fate[64]; /* "exited with status 3" */
	s64 due_us;    /* until then its file may yet appear */
};

struct launcher {
	void *context;
	/*
	 * Bring the phases of the jobs up to date. 1 if that cannot be known
	 * just now; else 0 or an error code.
	 */
	int (*poll)(void *context, struct job *jobs);
	/* Start idle jobs, or some of them. */
	int (*start)(void *context, struct job *jobs);
	/* Ask all jobs to end. False if they cannot be reached. */
	bool (*cancel)(void *context, struct job *jobs);
	/* Deal with those that are still there @grace_us later. */
	void (*abandon)(void *context, struct job *jobs);
	s64 grace_us;
	/* Between polls; longer as nothing happens. */
	s64 min_pause_us;
	s64 max_pause_us;
};

extern const struct executor_ops local_executor;
extern const struct executor_ops slurm_executor;

static inline bool job_is_live(const struct job *job)
{
	return job->phase == PHASE_QUEUED || job->phase == PHASE_RUNNING;
}

/* It ended by itself or by a signal, with a status as wait() gives it. */
void job_exited(struct job *job, int wait_status);
/* @fate completes "job 3 ...". */
void job_lost(struct job *job, const char *fate);

/* To be freed. */
char *job_log_path(const struct job_array *array, size_t index);

/* As executor_ops.run. */
int supervise(const struct job_array *array, const struct launcher *launcher);

#endif
