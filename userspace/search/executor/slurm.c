// SPDX-License-Identifier: MIT
/*
 * Jobs as Slurm's array jobs. They outlive a whet that is killed, and the next
 * one finds them by a name that no other folder's jobs have. An id would not
 * do: whet can die before it learns it, and sbatch can fail after submitting.
 */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/file.h"
#include "base/random.h"
#include "base/text.h"
#include "base/tree.h"
#include "search/executor/slurm_client.h"
#include "search/executor/slurm_script.h"
#include "search/executor/supervisor.h"

/* For as long as NFS may hide another machine's new file. */
#define FILE_DELAY_US (60 * USEC_PER_SEC)
#define MAX_ABSENCE_US (30 * 60 * USEC_PER_SEC)
#define MAX_SUBMIT_FAILURES 10
#define MAX_TOKEN_BYTES (1 << 20)

struct slurm {
	const struct job_array *array;
	char *name;
	char *script;
	s64 away_since_us; /* 0 while the controller answers */
	unsigned int submit_failures;
	bool has_told_of_wait;
};

/* In any other state a job has processes, or may get some. */
static const struct ending {
	const char *state;
	const char *fate; /* NULL: its exit status tells */
} endings[] = {
	{ "COMPLETED", NULL },
	{ "FAILED", NULL },
	{ "CANCELLED", "was cancelled" },
	{ "TIMEOUT", "reached its time limit" },
	{ "DEADLINE", "missed its deadline" },
	{ "PREEMPTED", "was preempted" },
	{ "NODE_FAIL", "lost its node" },
	{ "BOOT_FAIL", "lost its node" },
	{ "OUT_OF_MEMORY", "ran out of memory" },
};

static const struct ending *ending_of(const struct slurm_task *task)
{
	for (size_t i = 0; i < ARRAY_SIZE(endings); i++)
		if (!strcmp(task->state, endings[i].state))
			return &endings[i];
	return NULL;
}

/* Some reasons, such as PartitionTimeLimit, never pass. */
static void tell_of_wait(struct slurm *slurm, const struct slurm_task *task)
{
	if (slurm->has_told_of_wait ||
	    name_is_listed("None Priority Resources", task->reason))
		return;
	log_note("Slurm keeps job %ld_%zu waiting: %s", task->id, task->index,
		 task->reason);
	slurm->has_told_of_wait = true;
}

static void note_live(struct slurm *slurm, const struct slurm_task *task,
		      struct job *job)
{
	job->id = task->id;
	job->phase = strcmp(task->state, "PENDING") ? PHASE_RUNNING :
						      PHASE_QUEUED;
	if (job->phase == PHASE_QUEUED)
		tell_of_wait(slurm, task);
}

/* @task is NULL if Slurm has forgotten it, or dropped it while it waited. */
static void note_ended(const struct slurm_task *task, struct job *job)
{
	const struct ending *ending = task ? ending_of(task) : NULL;
	bool may_be_done;

	if (!ending) {
		may_be_done = job->phase == PHASE_RUNNING;
		job_lost(job, "left the queue");
	} else if (ending->fate) {
		may_be_done = false;
		job_lost(job, ending->fate);
	} else {
		may_be_done = !task->wait_status;
		job_exited(job, task->wait_status);
	}
	if (may_be_done)
		job->due_us = clock_us() + FILE_DELAY_US;
}

/* A live task is the job's, whoever submitted it; of the dead, the latest. */
static void update_jobs(struct slurm *slurm, const struct slurm_task *tasks,
			size_t nr_tasks, struct job *jobs)
{
	size_t count = slurm->array->count, adopted = 0;
	const struct slurm_task **found = xcalloc(count, sizeof(*found));

	for (size_t i = 0; i < nr_tasks; i++) {
		size_t index = tasks[i].index;

		if (index < count &&
		    (!ending_of(&tasks[i]) ||
		     (!found[index] && tasks[i].id == jobs[index].id)))
			found[index] = &tasks[i];
	}
	for (size_t i = 0; i < count; i++) {
		if (found[i] && !ending_of(found[i])) {
			adopted += jobs[i].phase == PHASE_IDLE;
			note_live(slurm, found[i], &jobs[i]);
		} else if (job_is_live(&jobs[i])) {
			note_ended(found[i], &jobs[i]);
		}
	}
	if (adopted)
		log_note("Slurm still has %zu of the jobs named %s", adopted,
			 slurm->name);
	free(found);
}

static int bear_absence(struct slurm *slurm)
{
	if (!slurm->away_since_us) {
		slurm->away_since_us = clock_us();
		log_warning("Slurm does not answer; waiting for it: %s",
			    last_error());
	}
	if (clock_us() - slurm->away_since_us < MAX_ABSENCE_US)
		return SLURM_AWAY;
	return fail_machine("Slurm has not answered for %lld minutes: %s",
			    MAX_ABSENCE_US / USEC_PER_SEC / 60, last_error());
}

static int slurm_poll(void *context, struct job *jobs)
{
	struct slurm *slurm = context;
	struct slurm_task *tasks;
	size_t nr_tasks;
	int err = slurm_list(slurm->name, &tasks, &nr_tasks);

	if (err)
		return err == SLURM_AWAY ? bear_absence(slurm) : err;
	slurm->away_since_us = 0;
	update_jobs(slurm, tasks, nr_tasks, jobs);
	free(tasks);
	return 0;
}

static void list_idle(const struct job *jobs, size_t count, struct buffer *list)
{
	for (size_t i = 0; i < count; i++) {
		size_t first = i;

		if (jobs[i].phase != PHASE_IDLE)
			continue;
		while (i + 1 < count && jobs[i + 1].phase == PHASE_IDLE)
			i++;
		buffer_printf(list, "%s%zu", list->size ? "," : "", first);
		if (i > first)
			buffer_printf(list, "-%zu", i);
	}
}

static int submit(struct slurm *slurm, const char *indices, struct job *jobs)
{
	long id;
	int err = slurm_submit(slurm->array, slurm->name, slurm->script,
			       indices, &id);

	/* The next poll shows whether they were taken after all. */
	if (err == SLURM_AWAY && ++slurm->submit_failures < MAX_SUBMIT_FAILURES)
		return 0;
	if (err == SLURM_AWAY)
		return fail_machine("cannot submit jobs: %s", last_error());
	if (err)
		return err;
	log_note("Submitted Slurm job %ld_[%s], named %s", id, indices,
		 slurm->name);
	slurm->submit_failures = 0;
	for (size_t i = 0; i < slurm->array->count; i++) {
		if (jobs[i].phase == PHASE_IDLE) {
			jobs[i].phase = PHASE_QUEUED;
			jobs[i].id = id;
		}
	}
	return 0;
}

static int slurm_start(void *context, struct job *jobs)
{
	struct slurm *slurm = context;
	struct buffer indices = { 0 };
	int err = 0;

	list_idle(jobs, slurm->array->count, &indices);
	if (indices.size)
		err = submit(slurm, indices.data, jobs);
	buffer_free(&indices);
	return err;
}

static bool slurm_cancel_all(void *context, struct job *jobs)
{
	struct slurm *slurm = context;

	return !slurm_cancel(slurm->name);
}

static void slurm_abandon(void *context, struct job *jobs)
{
	struct slurm *slurm = context;

	log_warning("jobs may be left; end them with: scancel --name=%s",
		    slurm->name);
}

/* Random text, made once for the folder. */
static int read_token(const char *path, struct buffer *token)
{
	u64 number;

	if (!access(path, F_OK))
		return file_read(path, MAX_TOKEN_BYTES, token);
	if (getrandom(&number, sizeof(number), 0) < 0)
		return fail_machine("no random numbers: %s", strerror(errno));
	buffer_printf(token, "%016llx\n", (unsigned long long)number);
	return file_write(path, token->data, token->size);
}

/* The path tells a folder from its copy; the token, from its predecessor. */
static int name_jobs(struct slurm *slurm)
{
	const struct job_array *array = slurm->array;
	char *path = xasprintf("%s/slurm.token", array->folder);
	char *place = realpath(array->folder, NULL);
	struct buffer identity = { 0 };
	int err = read_token(path, &identity);

	buffer_puts(&identity, place ?: array->folder);
	slurm->name = xasprintf("%s-%016llx", array->name,
				(unsigned long long)hash_bytes(identity.data,
							       identity.size));
	/* squeue splits names at commas, and users paste them into a shell. */
	for (char *at = slurm->name; *at; at++)
		if (!isalnum((unsigned char)*at))
			*at = '-';
	buffer_free(&identity);
	free(place);
	free(path);
	return err;
}

static int slurm_check(void)
{
	struct slurm_task *tasks;
	size_t nr_tasks;
	int err = slurm_find_programs();

	if (err)
		return err;
	err = slurm_list("whet", &tasks, &nr_tasks);
	free(tasks);
	if (err != SLURM_AWAY)
		return err;
	return fail_machine(
		"Slurm does not answer; see whether sinfo works here, or use --executor local:\n%s",
		last_error());
}

static int slurm_run(const struct job_array *array)
{
	struct slurm slurm = {
		.array = array,
		.script = xasprintf("%s/slurm.sh", array->folder),
	};
	const struct launcher launcher = {
		.context = &slurm,
		.poll = slurm_poll,
		.start = slurm_start,
		.cancel = slurm_cancel_all,
		.abandon = slurm_abandon,
		/* Slurm itself sends SIGKILL, by default after 30 s. */
		.grace_us = 40 * USEC_PER_SEC,
		.min_pause_us = 250 * USEC_PER_MSEC,
		.max_pause_us = 30 * USEC_PER_SEC,
	};
	int err = slurm_check_arguments(array->arguments);

	if (!err)
		err = tree_make(array->folder);
	if (!err)
		err = name_jobs(&slurm);
	if (!err)
		err = slurm_script_write(array, slurm.script);
	if (!err)
		err = supervise(array, &launcher);
	free(slurm.name);
	free(slurm.script);
	return err;
}

const struct executor_ops slurm_executor = {
	.name = "slurm",
	.check = slurm_check,
	.run = slurm_run,
};
