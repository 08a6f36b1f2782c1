// SPDX-License-Identifier: MIT
/* A search that has a command and no --trace makes its own recording. */
#include <stdlib.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "tasks/tier/machine/machine.h"
#include "tasks/tier/recording/record.h"

/* The recorder's words for a failed command speak of a file that we drop. */
static int run_recorder(const struct record_plan *plan, int *status)
{
	bool was_muted = mute_errors(true);
	struct record_result result;
	int err = record_run(plan, &result);
	char *cause = xstrdup(last_error());

	mute_errors(was_muted);
	*status = result.status;
	if (interrupted())
		err = fail_rejected("interrupted");
	else if (err && !result.status)
		log_error("%s", cause);
	free(cause);
	return err;
}

static int record(const struct task *task, const struct options *options,
		  const struct command *command, const char *path)
{
	struct record_plan plan = { .options = options,
				    .path = path,
				    .command = command->words,
				    .output_fd = output_open(),
				    .ends_command = task->real };
	double values[MAX_FIGURES];
	struct buffer output = { 0 };
	int err, status;

	if (plan.output_fd < 0)
		return plan.output_fd;
	log_note("Recording: %s", command->line);
	err = run_recorder(&plan, &status);
	output_close(plan.output_fd, &output);
	if (status && !interrupted())
		err = command_fail(command, status, "while it was recorded",
				   &output);
	/* A wrong --metric had better show before the search than after it. */
	if (!err && task->real)
		err = figures_find(&tier_machine_of(task->real)->figures,
				   &output, values);
	if (err)
		unlink(path);
	buffer_free(&output);
	return err;
}

int tier_gather(struct task *task, const struct options *options,
		const char *path, struct options *gathered)
{
	struct command command;
	int err = 0;

	if (tier_task_of(task)->nr_recordings)
		return 0;
	command = command_of(options);
	if (access(path, F_OK))
		err = record(task, options, &command, path);
	command_free(&command);
	options_add(gathered, "trace", path);
	return err ?: tier_add_recording(tier_task_of(task), path);
}
