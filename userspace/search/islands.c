// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "search/island.h"
#include "search/islands.h"
#include "search/merge.h"

/* For loading inputs and judging seeds, which no limit cuts short. */
#define SPARE_TIME_US (600 * USEC_PER_SEC)

struct launch {
	const struct search *search;
	const struct islands *islands;
	char *root;
	char **folders;
};

static bool is_done(void *context, size_t index)
{
	const struct launch *launch = context;

	return island_is_done(launch->folders[index]);
}

static void show_progress(void *context, size_t done, size_t running,
			  size_t waiting)
{
	log_note("Islands: %zu done, %zu running, %zu waiting.", done, running,
		 waiting);
}

int resume_as_jobs(const struct executor_ops *executor, struct job_array array,
		   const char *const *runs)
{
	char *program = realpath("/proc/self/exe", NULL), *jobs;
	const char *const **commands;
	const char *(*words)[6];
	int err;

	if (!program)
		return fail_machine(
			"cannot find whet's own file, which the jobs have to run");
	words = xcalloc(array.count, sizeof(*words));
	commands = xcalloc(array.count, sizeof(*commands));
	jobs = array.processors ? xasprintf("--jobs=%u", array.processors) :
				  NULL;
	for (size_t i = 0; i < array.count; i++) {
		const char *argv[] = { program, "search", "--resume",
				       runs[i], jobs,	  NULL };

		commands[i] = memcpy(words[i], argv, sizeof(argv));
	}
	array.name = "whet";
	array.commands = commands;
	array.time_us += array.time_us ? SPARE_TIME_US : 0;
	err = executor->run(&array);
	free(jobs);
	free(commands);
	free(words);
	free(program);
	return err;
}

static int prepare_and_run(struct launch *launch)
{
	const struct islands *islands = launch->islands;
	const char **arguments = xcalloc(islands->options->nr_values + 1,
					 sizeof(*arguments));
	struct job_array array = {
		.folder = launch->root,
		.count = islands->count,
		.processors = islands->jobs,
		.time_us = launch->search->limits.time_us,
		.arguments = arguments,
		.is_done = is_done,
		.progress = show_progress,
		.context = launch,
	};
	int err = 0;

	for (size_t i = 0; i < islands->options->nr_values; i++)
		arguments[i] = option_item(islands->options, "slurm-option", i);
	for (size_t i = 0; !err && i < islands->count; i++)
		err = island_prepare(launch->search, islands->options, i,
				     islands->count, launch->folders[i]);
	if (!err)
		err = resume_as_jobs(islands->executor, array,
				     (const char *const *)launch->folders);
	free(arguments);
	return err;
}

static const char *reason_to_stop(const struct launch *launch)
{
	if (interrupted())
		return "interrupt";
	for (size_t i = 0; i < launch->islands->count; i++)
		if (island_lost_its_models(launch->folders[i]))
			return "model";
	return "islands";
}

int islands_run(struct search *search, const struct islands *islands)
{
	struct launch launch = {
		.search = search,
		.islands = islands,
		.root = xasprintf("%s/islands", store_folder(search->store)),
		.folders = xcalloc(islands->count, sizeof(*launch.folders)),
	};
	int err;

	for (size_t i = 0; i < islands->count; i++)
		launch.folders[i] = xasprintf("%s/%zu", launch.root, i);
	err = prepare_and_run(&launch);
	if (!err)
		err = merge_islands(search, launch.folders, islands->count);
	search->stop_reason = reason_to_stop(&launch);
	for (size_t i = 0; i < islands->count; i++)
		free(launch.folders[i]);
	free(launch.folders);
	free(launch.root);
	return err;
}
