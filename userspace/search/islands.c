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

static int run_jobs(struct launch *launch, const char *program)
{
	const struct islands *islands = launch->islands;
	const char *(*words)[6] = xcalloc(islands->count, sizeof(*words));
	const char *const **commands = xcalloc(islands->count,
					       sizeof(*commands));
	const char **arguments = xcalloc(islands->options->nr_values + 1,
					 sizeof(*arguments));
	char *jobs = islands->jobs ? xasprintf("--jobs=%u", islands->jobs) :
				     NULL;
	s64 time_us = launch->search->limits.time_us;
	struct job_array array = {
		.name = "whet",
		.folder = launch->root,
		.count = islands->count,
		.commands = commands,
		.processors = islands->jobs,
		.time_us = time_us ? time_us + SPARE_TIME_US : 0,
		.arguments = arguments,
		.is_done = is_done,
		.progress = show_progress,
		.context = launch,
	};
	int err;

	for (size_t i = 0; i < islands->count; i++) {
		const char *argv[] = { program,	   "search",
				       "--resume", launch->folders[i],
				       jobs,	   NULL };

		commands[i] = memcpy(words[i], argv, sizeof(argv));
	}
	for (size_t i = 0; i < islands->options->nr_values; i++)
		arguments[i] = option_item(islands->options, "slurm-option", i);
	err = islands->executor->run(&array);
	free(jobs);
	free(arguments);
	free(commands);
	free(words);
	return err;
}

static int prepare_and_run(struct launch *launch)
{
	char *program = realpath("/proc/self/exe", NULL);
	int err = 0;

	if (!program)
		return fail_machine(
			"cannot find whet's own file, which the jobs have to run");

	for (size_t i = 0; !err && i < launch->islands->count; i++)
		err = island_prepare(launch->search, launch->islands->options,
				     i, launch->islands->count,
				     launch->folders[i]);
	if (!err)
		err = run_jobs(launch, program);
	free(program);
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
