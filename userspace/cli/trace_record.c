// SPDX-License-Identifier: MIT
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/process.h"
#include "base/sandbox.h"
#include "cli/trace_pages.h"
#include "tasks/tier/recording/record.h"
#include "tasks/tier/tracker/tracker.h"

#define USAGE "tier -o FILE [options] (-- COMMAND | --pid PID)"

static int read_plan(const struct invocation *call, struct record_plan *plan)
{
	const struct options *options = &call->options;
	bool has_task = options->nr_operands > options->command_words;
	s64 pid = 0;

	if (!has_task || strcmp(options->operands[0], "tier") != 0)
		return fail_input(
			"only the task tier has recordings; usage: whet trace record " USAGE);
	if (require_option(call, "output", "-o app.pages") ||
	    option_integer(options, "pid", QUANTITY_COUNT, 1, INT_MAX, &pid) ||
	    option_integer(options, "duration", QUANTITY_TIME, 2 * WINDOW_US,
			   (s64)RECORDING_MAX_WINDOWS * WINDOW_US,
			   &plan->duration_us))
		return ERR_INPUT;
	if (!pid == !options->command_words)
		return fail_input(
			"give either a command after --, or --pid; usage: whet trace record " USAGE);
	plan->options = options;
	plan->path = option_text(options, "output");
	plan->command = pid ? NULL : options->command;
	plan->pid = pid;
	plan->output_fd = call->json ? STDERR_FILENO : STDOUT_FILENO;
	if (!strcmp(plan->path, "-"))
		return fail_input(
			"the standard output is the command's; give -o a file");
	return 0;
}

static void print_next_step(const char *path)
{
	struct buffer quoted = { 0 };

	shell_quote(&quoted, path);
	printf("Next: whet search tier --trace %s --fast 25%% -o run\n",
	       buffer_text(&quoted));
	buffer_free(&quoted);
}

/* A file that cannot be read back, such as a pipe, is whole all the same. */
static void describe(struct invocation *call, const struct record_plan *plan,
		     const struct record_result *result)
{
	struct recording *recording = NULL;
	struct stat info;

	if (!stat(plan->path, &info) && S_ISREG(info.st_mode))
		recording_load(plan->path, &recording);
	if (recording) {
		describe_recording(call, plan->path, recording);
	} else if (call->json) {
		cJSON_AddStringToObject(call->json, "file", plan->path);
		cJSON_AddNumberToObject(call->json, "windows",
					(double)result->nr_windows);
	} else {
		printf("%s: %zu windows\n", plan->path, result->nr_windows);
	}
	recording_free(recording);
}

static int run_record(struct invocation *call)
{
	struct record_plan plan = { 0 };
	struct record_result result;
	int err = read_plan(call, &plan);

	if (err)
		return err;
	/* The command could read them in whet's /proc/PID/environ. */
	wipe_api_keys();
	err = record_run(&plan, &result);
	if (call->json && err)
		cJSON_AddStringToObject(call->json, "error", last_error());
	if (call->json && (!err || result.status))
		cJSON_AddNumberToObject(call->json, "status", result.status);
	if (result.is_written)
		describe(call, &plan, &result);
	if (!err && !call->json)
		print_next_step(plan.path);
	return err;
}

static const struct option_spec record_options[] = {
	{ "output", "FILE", "the recording", 'o', false },
	{ "pid", "PID", "a running process, in place of a command", 0, false },
	{ "duration", "TIME",
	  "stop after this, and end the command\n(when the program ends, or at Ctrl-C)",
	  0, false },
	TRACKER_OPTIONS,
	{ 0 },
};

const struct verb trace_record_verb = {
	.name = "trace record",
	.summary = "record a program's page accesses",
	.usage = USAGE,
	.examples =
		"  whet trace record tier -o app.pages -- ./app --threads 8\n"
		"  sudo whet trace record tier -o redis.pages --duration 2m --pid 4242\n",
	.options = record_options,
	.takes_command = true,
	.max_operands = 1,
	.run = run_record,
};
