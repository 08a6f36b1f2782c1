// SPDX-License-Identifier: MIT
/* Jobs as child processes, as many at once as there are processors for. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/error.h"
#include "base/process.h"
#include "base/tree.h"
#include "search/executor/supervisor.h"

struct local {
	const struct job_array *array;
	unsigned int free_slots;
};

static void become_job(const char *const *argv, int log)
{
	signal(SIGTERM, SIG_DFL);
	/* Out of the terminal's reach, so that Ctrl-C comes once, from whet. */
	setpgid(0, 0);
	dup2(log, STDOUT_FILENO);
	dup2(log, STDERR_FILENO);
	if (freopen("/dev/null", "r", stdin))
		execvp(argv[0], (char *const *)argv);
	fprintf(stderr, "%s: %s\n", argv[0], strerror(errno));
	_exit(127);
}

static int spawn(const struct job_array *array, size_t index, struct job *job)
{
	char *path = job_log_path(array, index);
	int log = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);

	if (log < 0)
		log_error("cannot write %s: %s", path, strerror(errno));
	free(path);
	if (log < 0)
		return ERR_MACHINE;
	job->id = fork_tied();
	if (!job->id)
		become_job(array->commands[index], log);
	if (job->id < 0)
		log_error("cannot start a job: %s", strerror(errno));
	else
		job->phase = PHASE_RUNNING;
	close(log);
	return job->id < 0 ? ERR_MACHINE : 0;
}

static int local_start(void *context, struct job *jobs)
{
	struct local *local = context;

	for (size_t i = 0; i < local->array->count && local->free_slots; i++) {
		if (jobs[i].phase != PHASE_IDLE)
			continue;
		if (spawn(local->array, i, &jobs[i]))
			return ERR_MACHINE;
		local->free_slots--;
	}
	return 0;
}

static void reap(struct local *local, struct job *jobs, int flags)
{
	for (size_t i = 0; i < local->array->count; i++) {
		int status = 0;

		if (!job_is_live(&jobs[i]) ||
		    !waitpid(jobs[i].id, &status, flags))
			continue;
		job_exited(&jobs[i], status);
		local->free_slots++;
	}
}

static int local_poll(void *context, struct job *jobs)
{
	reap(context, jobs, WNOHANG);
	return 0;
}

static void signal_all(const struct local *local, const struct job *jobs,
		       int number)
{
	/* The group is not there until the child has run for a moment. */
	for (size_t i = 0; i < local->array->count; i++)
		if (job_is_live(&jobs[i]) && kill(-jobs[i].id, number))
			kill(jobs[i].id, SIGKILL);
}

static bool local_cancel(void *context, struct job *jobs)
{
	signal_all(context, jobs, SIGTERM);
	return true;
}

static void local_abandon(void *context, struct job *jobs)
{
	signal_all(context, jobs, SIGKILL);
	reap(context, jobs, 0);
}

static int local_check(void)
{
	return 0;
}

static int local_run(const struct job_array *array)
{
	unsigned int slots = processor_count() / MAX(array->processors, 1);
	struct local local = { .array = array, .free_slots = MAX(slots, 1) };
	const struct launcher launcher = {
		.context = &local,
		.poll = local_poll,
		.start = local_start,
		.cancel = local_cancel,
		.abandon = local_abandon,
		.grace_us = 10 * USEC_PER_SEC,
		.min_pause_us = 10 * USEC_PER_MSEC,
		.max_pause_us = 200 * USEC_PER_MSEC,
	};

	return tree_make(array->folder) ?: supervise(array, &launcher);
}

const struct executor_ops local_executor = {
	.name = "local",
	.check = local_check,
	.run = local_run,
};
