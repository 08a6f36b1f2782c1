// SPDX-License-Identifier: MIT
/*
 * A round loads all the programs that have no verdict yet, with a log of
 * figures alone, so a sound object costs one load. A program that fails is
 * loaded again by itself, for the long log that shows where.
 */
#include <bpf/libbpf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "loader/object.h"
#include "loader/verify/blame.h"
#include "loader/verify/remarks.h"
#include "loader/verify/sections.h"
#include "loader/verify/stats.h"
#include "loader/verify/subject.h"

#define BRIEF_LOG_BYTES (64 << 10)
#define TRACE_BYTES (16 << 20)
#define FULL_LOG_BYTES (256 << 20)

enum stage {
	STAGE_WAITING,
	STAGE_PASSED,
	STAGE_FAILED,
	STAGE_EXCUSED, /* it cannot reach the verifier, and has its fault */
};

/* Of the program with the same index in the result. */
struct progress {
	enum stage stage;
	int err;
	char *brief_log;
};

struct job {
	struct verify_subject subject;
	struct verify_result *result;
	struct progress *progress;
};

static bool is_any_waiting(const struct job *job)
{
	for (size_t i = 0; i < job->result->nr_programs; i++)
		if (job->progress[i].stage == STAGE_WAITING)
			return true;
	return false;
}

/* The whole file has a fault, which stands for those of its programs. */
static void excuse_the_rest(struct job *job)
{
	for (size_t i = 0; i < job->result->nr_programs; i++) {
		if (job->progress[i].stage != STAGE_WAITING)
			continue;
		job->progress[i].stage = STAGE_EXCUSED;
		job->result->programs[i].verdict = VERIFY_UNVERIFIABLE;
	}
}

static void list_program(struct job *job, const struct bpf_program *program)
{
	size_t count = job->result->nr_programs;
	struct progress *progress = ARRAY_PUSH(job->progress, count);
	struct verify_program *entry =
		verify_add_program(job->result, bpf_program__name(program),
				   bpf_program__section_name(program),
				   section_type_name(program));

	if (bpf_program__type(program) == BPF_PROG_TYPE_UNSPEC)
		verify_add_fault(
			job->result, entry, VERIFY_UNVERIFIABLE,
			"name its type in SEC(), or give it as in --type xdp",
			"its section, %s, tells no type of program",
			entry->section);
	if (bpf_program__type(program) == BPF_PROG_TYPE_EXT)
		verify_add_fault(
			job->result, entry, VERIFY_UNVERIFIABLE,
			"give the type of that program, as in --type xdp",
			"it replaces a function of another program, whose type its argument does not tell");
	if (entry->verdict)
		progress->stage = STAGE_EXCUSED;
}

static void list_programs(struct job *job, const struct bpf_object *object)
{
	const char *obstacle = bpf_obstacle();
	struct bpf_program *program;

	bpf_object__for_each_program(program, object)
		list_program(job, program);
	if (!job->result->nr_programs) {
		verify_add_fault(
			job->result, NULL, VERIFY_UNREADABLE,
			"put a function in a section, as with SEC(\"xdp\")",
			"it has no BPF program");
	} else if (obstacle) {
		verify_add_fault(job->result, NULL, VERIFY_UNVERIFIABLE, NULL,
				 "%sthe verifier cannot run: %s",
				 job->subject.opts->is_policy ?
					 "it passes whet's checker, but " :
					 "",
				 obstacle);
		excuse_the_rest(job);
	}
}

static void ask_for_log(struct bpf_program *program, char *log, size_t size,
			int level)
{
	bpf_program__set_log_buf(program, log, size);
	bpf_program__set_log_level(program, level | LOG_LEVEL_STATS);
}

static int load_waiting(struct job *job, struct bpf_object *object)
{
	struct progress *progress = job->progress;
	struct bpf_program *program;

	bpf_object__for_each_program(program, object) {
		bool is_waiting = progress->stage == STAGE_WAITING;

		bpf_program__set_autoload(program, is_waiting);
		if (is_waiting) {
			free(progress->brief_log);
			progress->brief_log = xcalloc(BRIEF_LOG_BYTES, 1);
			ask_for_log(program, progress->brief_log,
				    BRIEF_LOG_BYTES, 0);
		}
		progress++;
	}
	return bpf_object__load(object);
}

/* Returns whether a program is to blame for @err. */
static bool take_verdicts(struct job *job, int err)
{
	bool has_culprit = false;

	for (size_t i = 0; i < job->result->nr_programs; i++) {
		struct verify_program *program = &job->result->programs[i];
		struct progress *progress = &job->progress[i];
		bool has_run;

		if (progress->stage != STAGE_WAITING)
			continue;
		has_run = stats_read(progress->brief_log, program);
		if (err &&
		    remark_starting("prog '%s': failed", program->name)) {
			progress->stage = STAGE_FAILED;
			progress->err = err;
			has_culprit = true;
		} else if (has_run || !err) {
			progress->stage = STAGE_PASSED;
		}
	}
	return has_culprit;
}

/* A table of tail calls cannot be filled without all of its programs. */
static bool is_expected_failure(const struct job *job, bool was_whole)
{
	return !was_whole && !is_any_waiting(job) && remark_starting("map '");
}

static bool is_whole(const struct job *job)
{
	for (size_t i = 0; i < job->result->nr_programs; i++)
		if (job->progress[i].stage != STAGE_WAITING)
			return false;
	return true;
}

static void run_round(struct job *job, struct bpf_object *object)
{
	bool was_whole = is_whole(job);
	int err = load_waiting(job, object);

	if (take_verdicts(job, err) || !err ||
	    is_expected_failure(job, was_whole) ||
	    verify_subject_drop_obstacle(&job->subject, object, err))
		return;
	verify_add_fault(
		job->result, NULL, VERIFY_UNVERIFIABLE,
		"see that this kernel and libbpf have all that it uses",
		"libbpf cannot prepare it for this kernel (libbpf: %s)",
		remark_of_failure(strerror(-err)))
		->kernel_lacks = err == -ESRCH || err == -ENOENT;
	excuse_the_rest(job);
}

static struct bpf_program *load_alone(struct bpf_object *object, size_t index,
				      char *log, size_t size, int level)
{
	struct bpf_program *program, *chosen = NULL;

	bpf_object__for_each_program(program, object) {
		bpf_program__set_autoload(program, !index);
		if (!index--)
			chosen = program;
	}
	ask_for_log(chosen, log, size, level);
	bpf_object__load(object);
	return chosen;
}

static void trace(struct job *job, size_t index)
{
	struct bpf_object *object = verify_subject_open(&job->subject);
	struct verify_program *program = &job->result->programs[index];
	const struct progress *progress = &job->progress[index];
	int level = job->subject.opts->log_level;
	size_t size = level ? FULL_LOG_BYTES : TRACE_BYTES;
	char *log = xcalloc(size + BRIEF_LOG_BYTES, 1);
	struct evidence evidence = {
		.image = &job->subject.image,
		.object = object,
		.log = log,
		.err = progress->err,
		.lacks_kfunc = job->subject.lacks_kfunc,
	};

	if (object)
		evidence.program = load_alone(object, index, log, size,
					      MAX(level, 1));
	/* Before Linux 6.4 a full log loses its end, which has the cause. */
	if (*log && !strstr(log, "\nprocessed ") && strlen(log) > size / 2)
		snprintf(log + strlen(log), BRIEF_LOG_BYTES, "\n%s",
			 progress->brief_log);
	if (object && progress->stage == STAGE_FAILED)
		verify_blame(&evidence, program, job->result);
	if (level)
		program->log = xstrdup(log);
	bpf_object__close(object);
	free(log);
}

void verify_object(const struct buffer *object, const struct verify_opts *opts,
		   struct verify_result *result)
{
	bool was_muted = mute_errors(true);
	struct job job = { .result = result };
	struct bpf_object *opened;

	verify_subject_init(&job.subject, object, opts, result);
	opened = verify_subject_open(&job.subject);
	if (opened)
		list_programs(&job, opened);
	while (opened && is_any_waiting(&job)) {
		run_round(&job, opened);
		bpf_object__close(opened);
		opened = is_any_waiting(&job) ?
				 verify_subject_open(&job.subject) :
				 NULL;
	}
	bpf_object__close(opened);
	excuse_the_rest(&job);
	for (size_t i = 0; i < result->nr_programs; i++) {
		enum stage stage = job.progress[i].stage;

		if (stage == STAGE_FAILED ||
		    (stage == STAGE_PASSED && opts->log_level))
			trace(&job, i);
		free(job.progress[i].brief_log);
	}
	free(job.progress);
	verify_subject_free(&job.subject);
	mute_errors(was_muted);
}
