// SPDX-License-Identifier: MIT
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/process.h"
#include "base/text.h"
#include "base/words.h"
#include "search/executor/slurm_client.h"

#define MAX_OUTPUT_BYTES (256 << 20)
#define USEC_PER_MINUTE (60 * USEC_PER_SEC)

struct call {
	struct words words;
	struct buffer output;
	struct buffer messages;
};

static const struct {
	const char *name;
	char letter;
	const char *remedy;
} reserved_options[] = {
	{ "--array", 'a', "whet sets it" },
	{ "--job-name", 'J', "whet finds its jobs by their name" },
	{ "--wait", 'W', "whet waits for its jobs" },
	{ "--clusters", 'M', "set SLURM_CLUSTERS, which squeue reads too" },
};

/* What sbatch says when the fault is not with the job. */
static const char *const passing_faults[] = {
	"Unable to contact slurm controller",
	"Socket timed out",
	"Zero Bytes were transmitted",
	"temporarily unavailable",
	"standby mode",
};

static void __printf(2, 3) add(struct call *call, const char *format, ...)
{
	va_list args;
	char *word;

	va_start(args, format);
	if (vasprintf(&word, format, args) < 0)
		out_of_memory();
	va_end(args);
	words_add(&call->words, word);
}

static void call_free(struct call *call)
{
	words_free(&call->words);
	buffer_free(&call->output);
	buffer_free(&call->messages);
}

static void record_failure(struct buffer *messages, int status)
{
	while (messages->size && messages->data[messages->size - 1] == '\n')
		messages->data[--messages->size] = '\0';
	if (!messages->size)
		buffer_printf(messages, "exit status %d", status);
	record_error(messages->data);
}

/* Any failure of the program itself is SLURM_AWAY. */
static int call_run(struct call *call)
{
	int file = memory_file(NULL, 0), status;

	if (file < 0)
		return file;
	words_add(&call->words, NULL);
	/* As its input too, where it is empty. */
	status = program_run((const char *const *)call->words.at, file, file,
			     &call->messages);
	lseek(file, 0, SEEK_SET);
	fd_read_all(file, MAX_OUTPUT_BYTES, &call->output);
	close(file);
	if (status <= 0)
		return status;
	record_failure(&call->messages, status);
	return SLURM_AWAY;
}

/* A user's defaults, such as SQUEUE_PARTITION, would hide jobs. */
static void select_jobs(struct call *call, const char *program,
			const char *name)
{
	add(call, "env");
	for (char **entry = environ; *entry; entry++)
		if (has_prefix(*entry, "SQUEUE_") ||
		    has_prefix(*entry, "SCANCEL_"))
			add(call, "-u%.*s", (int)strcspn(*entry, "="), *entry);
	add(call, "%s", program);
	add(call, "--user=%u", getuid());
	add(call, "--name=%s", name);
}

int slurm_find_programs(void)
{
	static const char *const names[] = { "sbatch", "squeue", "scancel" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		char *path = program_find(names[i]);

		if (!path)
			return fail_machine(
				"Slurm's %s is not in PATH; run whet on a login node of the cluster, or use --executor local",
				names[i]);
		free(path);
	}
	return 0;
}

static int check_argument(const char *argument)
{
	size_t length = strcspn(argument, "=");

	/* sbatch would take it for the script. */
	if (argument[0] != '-' || !argument[strspn(argument, "-")])
		return fail_input(
			"'%s' is no option of sbatch; give each with its value, as in --partition=short",
			argument);
	for (size_t i = 0; i < ARRAY_SIZE(reserved_options); i++) {
		const char *name = reserved_options[i].name;

		if (argument[1] == reserved_options[i].letter ||
		    (length == strlen(name) && has_prefix(argument, name)))
			return fail_input("sbatch's %s cannot be given: %s",
					  name, reserved_options[i].remedy);
	}
	return 0;
}

int slurm_check_arguments(const char *const *arguments)
{
	for (; arguments && *arguments; arguments++)
		if (check_argument(*arguments))
			return ERR_INPUT;
	return 0;
}

/* Of an option that is given twice, sbatch takes the later. */
static void add_request(struct call *call, const struct job_array *array)
{
	add(call, "--export=ALL");
	add(call, "--output=/dev/null");
	/* Slurm would hold some jobs that it requeues, and for good. */
	add(call, "--no-requeue");
	if (array->processors)
		add(call, "--cpus-per-task=%u", array->processors);
	if (array->time_us)
		add(call, "--time=%lld",
		    (long long)howmany(array->time_us, USEC_PER_MINUTE));
	for (const char *const *own = array->arguments; own && *own; own++)
		add(call, "%s", *own);
}

static int explain_refusal(const char *messages)
{
	for (size_t i = 0; i < ARRAY_SIZE(passing_faults); i++)
		if (strstr(messages, passing_faults[i]))
			return SLURM_AWAY;
	return fail_input(
		"Slurm refuses the jobs; --slurm-option passes sbatch what it needs:\n%s",
		messages);
}

/* The last line is "ID" or "ID;CLUSTER"; a site's wrapper may say more. */
static int parse_id(struct call *call, long *id)
{
	char *rest = call->output.data, *line;

	*id = 0;
	while ((line = strsep(&rest, "\n")))
		if (*line)
			*id = strtol(line, NULL, 10);
	if (*id > 0)
		return 0;
	return fail_input("sbatch gave no job id; check each --slurm-option");
}

int slurm_submit(const struct job_array *array, const char *name,
		 const char *script, const char *indices, long *id)
{
	struct call call = { 0 };
	int err;

	add(&call, "sbatch");
	add_request(&call, array);
	add(&call, "--parsable");
	add(&call, "--job-name=%s", name);
	add(&call, "--array=%s", indices);
	add(&call, "%s", script);
	err = call_run(&call);
	if (err == SLURM_AWAY)
		err = explain_refusal(buffer_text(&call.messages));
	else if (!err)
		err = parse_id(&call, id);
	call_free(&call);
	return err;
}

/* By release, it is as wait() gives it, or "STATUS:SIGNAL". */
static int parse_exit_code(const char *text)
{
	char *end;
	int number = (int)strtol(text, &end, 10);

	if (*end != ':')
		return number;
	return W_EXITCODE(number & 0xff, (int)strtol(end + 1, NULL, 10));
}

static bool parse_task(char *line, struct slurm_task *task)
{
	char *fields[5], *end;

	for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
		fields[i] = strsep(&line, "|");
		if (!fields[i])
			return false;
	}
	task->id = strtol(fields[0], NULL, 10);
	task->index = strtoul(fields[1], &end, 10);
	snprintf(task->state, sizeof(task->state), "%s", fields[2]);
	task->wait_status = parse_exit_code(fields[3]);
	snprintf(task->reason, sizeof(task->reason), "%s", fields[4]);
	return task->id > 0 && end > fields[1];
}

int slurm_list(const char *name, struct slurm_task **tasks, size_t *count)
{
	struct call call = { 0 };
	struct slurm_task task;
	char *rest, *line;
	int err;

	*tasks = NULL;
	*count = 0;
	select_jobs(&call, "squeue", name);
	add(&call, "--noheader");
	add(&call, "--all");
	add(&call, "--array");
	add(&call, "--states=all");
	add(&call,
	    "--Format=ArrayJobID:|,ArrayTaskID:|,State:|,exit_code:|,Reason:|");
	err = call_run(&call);
	rest = call.output.data;
	while (!err && (line = strsep(&rest, "\n")))
		if (parse_task(line, &task))
			*ARRAY_PUSH(*tasks, *count) = task;
	call_free(&call);
	return err;
}

int slurm_cancel(const char *name)
{
	struct call call = { 0 };
	int err;

	select_jobs(&call, "scancel", name);
	add(&call, "--quiet");
	err = call_run(&call);
	call_free(&call);
	return err;
}
