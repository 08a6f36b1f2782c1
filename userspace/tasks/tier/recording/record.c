// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/file.h"
#include "base/interrupt.h"
#include "base/process.h"
#include "tasks/tier/recording/record.h"
#include "tasks/tier/recording/recording.h"
#include "tasks/tier/subject.h"
#include "tasks/tier/tracker/tracker.h"

/* A policy acts only after a window, so one alone can tell nothing. */
#define MIN_WINDOWS 2
/* Fewer are no more than the start of a program that then sleeps. */
#define MIN_ACCESSES 100
/* Between a process's end and the news of it. */
#define RETRY_US 10000
#define MAX_COMMAND_LINE_BYTES (4 << 20)

struct recorder {
	const struct record_plan *plan;
	struct record_result *result;
	struct tracker *tracker;
	struct subject *subject;
	struct recording_writer *writer;
	u64 accesses;
	bool is_cut_short; /* the program did not end by itself */
};

static void put_word(struct buffer *line, const char *word)
{
	if (line->size)
		buffer_puts(line, " ");
	shell_quote(line, word);
}

static char *describe_program(const struct record_plan *plan)
{
	struct buffer line = { 0 }, words = { 0 };
	char path[32];
	int fd;

	if (plan->command) {
		for (const char *const *word = plan->command; *word; word++)
			put_word(&line, *word);
		return buffer_take(&line);
	}
	snprintf(path, sizeof(path), "/proc/%d/cmdline", plan->pid);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd >= 0) {
		fd_read_all(fd, MAX_COMMAND_LINE_BYTES, &words);
		close(fd);
	}
	/* Servers that rename themselves pad the name with NULs. */
	for (size_t at = 0; at < words.size; at += strlen(words.data + at) + 1)
		if (words.data[at])
			put_word(&line, words.data + at);
	buffer_free(&words);
	return buffer_take(&line);
}

static void prepare_child(void *context)
{
	const struct tracker *tracker = context;

	if (tracker->ops->prepare)
		tracker->ops->prepare(tracker);
}

/* All that can be refused comes before the command starts. */
static int start(struct recorder *recorder)
{
	const struct record_plan *plan = recorder->plan;
	struct subject_launch launch = { plan->command, prepare_child, NULL,
					 plan->output_fd };
	struct tracker *tracker;
	char *program;
	int err = 0;

	if (!plan->command)
		err = subject_follow(plan->pid, &recorder->subject);
	if (!err)
		err = tracker_open(plan->options, plan->command,
				   &recorder->tracker);
	if (err)
		return err;
	launch.context = tracker = recorder->tracker;
	program = describe_program(plan);
	interrupt_catch();
	err = recording_create(plan->path, tracker->ops->source,
			       tracker->page_size, program, &recorder->writer);
	free(program);
	if (err || !plan->command)
		return err;
	return subject_launch(&launch, &recorder->subject);
}

static int record_window(struct recorder *recorder, pid_t pid)
{
	struct tracker *tracker = recorder->tracker;
	struct window window;
	int err = tracker->ops->next(tracker, pid, &window);

	if (err < 0)
		return err;
	if (err == TRACKER_GONE || !window.nr_pages) {
		usleep(RETRY_US);
		return 0;
	}
	recorder->result->nr_windows++;
	recorder->accesses += window_accesses(&window);
	return recording_append(recorder->writer, &window);
}

static bool is_due_to_stop(const struct recorder *recorder, s64 start_us)
{
	size_t nr_windows = recorder->result->nr_windows;
	s64 duration_us = recorder->plan->duration_us;

	if (interrupted() || nr_windows == RECORDING_MAX_WINDOWS)
		return true;
	/* On a busy machine, windows are late; one alone would be refused. */
	return duration_us && clock_us() - start_us >= duration_us &&
	       nr_windows != MIN_WINDOWS - 1;
}

static int watch(struct recorder *recorder)
{
	struct subject *subject = recorder->subject;
	s64 start_us = clock_us();
	pid_t pid;
	int err = 0;

	while (!err && !is_due_to_stop(recorder, start_us)) {
		pid = subject_focus(subject);
		if (!pid)
			break;
		err = record_window(recorder, pid);
	}
	/* A tracker may hold the program still, or have it wait. */
	tracker_close(recorder->tracker);
	recorder->tracker = NULL;
	recorder->is_cut_short = err || interrupted() || subject_focus(subject);
	if (recorder->is_cut_short)
		return err;
	recorder->result->status = subject_wait(subject);
	pid = subject_leftover(subject);
	if (pid && !recorder->plan->ends_command)
		log_warning(
			"the command has ended, and left process %d running; to record a daemon, keep it in the foreground, or give --pid",
			pid);
	return 0;
}

/* Part of a failed run is worth keeping, but not in place of a whole one. */
static int conclude_failure(struct recorder *recorder, bool is_usable)
{
	struct record_result *result = recorder->result;
	const struct record_plan *plan = recorder->plan;
	struct stat info;
	bool exists = !stat(plan->path, &info) && S_ISREG(info.st_mode) &&
		      info.st_size;
	char *cause;
	int err = 0;

	if (is_usable && !exists) {
		err = recording_finish(recorder->writer);
		recorder->writer = NULL;
		result->is_written = !err;
	}
	cause = result->status > 128 ?
			xasprintf(" (%s)", strsignal(result->status - 128)) :
			xstrdup("");
	log_error("%s failed with status %d%s; %s %s", plan->command[0],
		  result->status, cause, plan->path,
		  result->is_written ? "holds what was recorded until then" :
		  exists	     ? "is as it was" :
				       "was not written");
	free(cause);
	return worse_error(err, ERR_REJECTED);
}

static int conclude(struct recorder *recorder)
{
	struct record_result *result = recorder->result;
	const char *path = recorder->plan->path;
	bool is_long_enough = result->nr_windows >= MIN_WINDOWS;
	bool is_busy_enough = recorder->accesses >= MIN_ACCESSES;
	int err;

	if (result->status)
		return conclude_failure(recorder,
					is_long_enough && is_busy_enough);
	if (!is_long_enough)
		return fail_rejected(
			"%s too soon for a recording, so %s was not written; let the program run for some seconds",
			interrupted() ? "interrupted" : "the program ended",
			path);
	if (!is_busy_enough)
		return fail_rejected(
			"%llu accesses to memory were seen, too few for a recording, so %s was not written; record the program while it is at work",
			recorder->accesses, path);
	err = recording_finish(recorder->writer);
	recorder->writer = NULL;
	result->is_written = !err;
	return err;
}

int record_run(const struct record_plan *plan, struct record_result *result)
{
	struct recorder recorder = { .plan = plan, .result = result };
	int err;

	*result = (struct record_result){ 0 };
	err = start(&recorder);
	if (!err)
		err = watch(&recorder);
	if (!err)
		err = conclude(&recorder);
	if (recorder.writer)
		recording_abandon(recorder.writer);
	/* Last, since a second Ctrl-C may end whet while it waits. */
	if (recorder.is_cut_short || (recorder.subject && plan->ends_command))
		subject_end(recorder.subject);
	tracker_close(recorder.tracker);
	subject_close(recorder.subject);
	return err;
}
