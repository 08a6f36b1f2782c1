// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "search/executor/supervisor.h"

/* A job that fails by itself will mostly do so again; a lost one need not. */
#define MAX_FAILURES 3
#define MAX_ENDINGS 10

#define TAIL_BYTES 1000
#define TAIL_LINES 5
#define NAP_US (50 * USEC_PER_MSEC)

struct tally {
	size_t done;
	size_t running;
	size_t waiting;
};

struct supervisor {
	const struct job_array *array;
	const struct launcher *launcher;
	struct job *jobs;
	struct tally tally;
	s64 changed_us;
};

void job_lost(struct job *job, const char *fate)
{
	job->phase = PHASE_ENDED;
	job->status = 0;
	job->due_us = 0;
	snprintf(job->fate, sizeof(job->fate), "%s", fate);
}

void job_exited(struct job *job, int wait_status)
{
	int status = WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : 0;
	char *fate;

	if (WIFSIGNALED(wait_status))
		fate = xasprintf("was ended by signal %d",
				 WTERMSIG(wait_status));
	else if (status)
		fate = xasprintf("exited with status %d", status);
	else
		fate = xstrdup("exited without its result");
	job_lost(job, fate);
	job->status = status;
	free(fate);
}

char *job_log_path(const struct job_array *array, size_t index)
{
	return xasprintf("%s/%zu.log", array->folder, index);
}

/* The last @lines of @path, somewhere in @text; NULL if it cannot be read. */
static const char *read_tail(const char *path, int lines,
			     char text[TAIL_BYTES + 1])
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	ssize_t size;

	if (fd < 0)
		return NULL;
	size = pread(fd, text, TAIL_BYTES,
		     MAX(lseek(fd, 0, SEEK_END) - TAIL_BYTES, 0));
	close(fd);
	if (size < 0)
		return NULL;
	while (size && text[size - 1] == '\n')
		size--;
	text[size] = '\0';
	while (size && (text[size - 1] != '\n' || --lines))
		size--;
	return text + size;
}

static int error_of(const struct job *job)
{
	if (job->status == -ERR_INPUT || job->status == -ERR_REJECTED)
		return -job->status;
	return ERR_MACHINE;
}

static int give_up(const struct job_array *array, size_t index,
		   const struct job *job)
{
	char *path = job_log_path(array, index), text[TAIL_BYTES + 1];
	char *what = xasprintf("job %zu of %s %s (attempt %u)", index,
			       array->name, job->fate, job->endings);
	const char *tail = read_tail(path, TAIL_LINES, text);

	if (!tail)
		log_error(
			"%s, and left no log; can the machine that ran it write to %s?",
			what, array->folder);
	else if (!*tail)
		log_error("%s, and wrote nothing to %s", what, path);
	else
		log_error("%s; %s ends with:\n%s", what, path, tail);
	free(what);
	free(path);
	return error_of(job);
}

static bool is_hopeless(const struct job *job)
{
	return job->status == -ERR_INPUT || job->failures >= MAX_FAILURES ||
	       job->endings >= MAX_ENDINGS;
}

/* Jobs tend to fail alike, so only the worst is told of. */
static int check_hope(const struct supervisor *supervisor)
{
	size_t worst = 0;
	int err = 0;

	for (size_t i = 0; i < supervisor->array->count; i++) {
		const struct job *job = &supervisor->jobs[i];

		if (job->phase == PHASE_IDLE && is_hopeless(job) &&
		    worse_error(err, error_of(job)) != err) {
			err = error_of(job);
			worst = i;
		}
	}
	return err ? give_up(supervisor->array, worst,
			     &supervisor->jobs[worst]) :
		     0;
}

/* The next attempt may succeed, and the cause would then go unsaid. */
static void tell_of_retry(const struct job_array *array, size_t index,
			  const struct job *job)
{
	char *path = job_log_path(array, index), text[TAIL_BYTES + 1];
	const char *cause = job->status ? read_tail(path, 1, text) : NULL;

	log_warning("job %zu of %s %s; starting it again", index, array->name,
		    job->fate);
	if (cause && *cause)
		log_note("  %s", cause);
	free(path);
}

static void judge(const struct job_array *array, size_t index, struct job *job)
{
	if (array->is_done(array->context, index)) {
		job->phase = PHASE_DONE;
		return;
	}
	if (job->phase == PHASE_IDLE || clock_us() < job->due_us)
		return;
	job->phase = PHASE_IDLE;
	job->endings++;
	job->failures += job->status != 0;
	if (!is_hopeless(job))
		tell_of_retry(array, index, job);
}

/* At first, idle jobs may have been done by an earlier process. */
static int judge_all(struct supervisor *supervisor, bool is_first)
{
	for (size_t i = 0; i < supervisor->array->count; i++) {
		struct job *job = &supervisor->jobs[i];

		if (job->phase == PHASE_ENDED ||
		    (is_first && job->phase == PHASE_IDLE))
			judge(supervisor->array, i, job);
	}
	return check_hope(supervisor);
}

static void take_tally(struct supervisor *supervisor)
{
	const struct job_array *array = supervisor->array;
	struct tally tally = { 0 };

	for (size_t i = 0; i < array->count; i++) {
		enum job_phase phase = supervisor->jobs[i].phase;

		tally.done += phase == PHASE_DONE;
		tally.running += phase == PHASE_RUNNING || phase == PHASE_ENDED;
	}
	tally.waiting = array->count - tally.done - tally.running;
	if (!memcmp(&tally, &supervisor->tally, sizeof(tally)))
		return;
	supervisor->tally = tally;
	supervisor->changed_us = clock_us();
	if (array->progress)
		array->progress(array->context, tally.done, tally.running,
				tally.waiting);
}

/* Short jobs are not kept waiting, and long ones cost few polls. */
static s64 pause_us(const struct supervisor *supervisor)
{
	const struct launcher *launcher = supervisor->launcher;
	s64 quiet_us = clock_us() - supervisor->changed_us;

	return CLAMP(quiet_us / 8, launcher->min_pause_us,
		     launcher->max_pause_us);
}

static void doze(s64 length_us)
{
	for (; length_us > 0 && !interrupted(); length_us -= NAP_US)
		usleep(MIN(length_us, NAP_US));
}

static int watch(struct supervisor *supervisor)
{
	const struct launcher *launcher = supervisor->launcher;
	bool is_first = true;

	for (;; doze(pause_us(supervisor))) {
		int err = launcher->poll(launcher->context, supervisor->jobs);

		if (interrupted())
			return 0;
		if (err > 0)
			continue;
		if (!err)
			err = judge_all(supervisor, is_first);
		if (!err)
			err = launcher->start(launcher->context,
					      supervisor->jobs);
		if (err)
			return err;
		is_first = false;
		take_tally(supervisor);
		if (supervisor->tally.done == supervisor->array->count)
			return 0;
	}
}

static bool all_have_ended(struct supervisor *supervisor)
{
	const struct launcher *launcher = supervisor->launcher;

	if (launcher->poll(launcher->context, supervisor->jobs))
		return false;
	for (size_t i = 0; i < supervisor->array->count; i++)
		if (job_is_live(&supervisor->jobs[i]))
			return false;
	return true;
}

static void stop(struct supervisor *supervisor)
{
	const struct launcher *launcher = supervisor->launcher;

	if (launcher->cancel(launcher->context, supervisor->jobs)) {
		supervisor->changed_us = clock_us();
		while (clock_us() - supervisor->changed_us <
		       launcher->grace_us) {
			if (all_have_ended(supervisor))
				return;
			usleep(pause_us(supervisor));
		}
	}
	launcher->abandon(launcher->context, supervisor->jobs);
}

int supervise(const struct job_array *array, const struct launcher *launcher)
{
	struct supervisor supervisor = {
		.array = array,
		.launcher = launcher,
		.jobs = xcalloc(array->count, sizeof(struct job)),
		.changed_us = clock_us(),
	};
	int err = watch(&supervisor);

	if (supervisor.tally.done < array->count)
		stop(&supervisor);
	free(supervisor.jobs);
	return err;
}
