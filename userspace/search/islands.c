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

struct fleet {
	const struct search *search;
	const struct archipelago *islands;
	char *root;
	char **folders;
};

static bool is_done(void *context, size_t index)
{
	const struct fleet *fleet = context;

	return island_is_done(fleet->folders[index]);
}

static void show_progress(void *context, size_t done, size_t running,
			  size_t waiting)
{
	log_note("Islands: %zu done, %zu running, %zu waiting.", done, running,
		 waiting);
}

static int launch(struct fleet *fleet, const char *program)
{
	const struct archipelago *islands = fleet->islands;
	const char *(*words)[6] = xcalloc(islands->count, sizeof(*words));
	const char *const **commands = xcalloc(islands->count,
					       sizeof(*commands));
	const char **arguments = xcalloc(islands->options->nr_values + 1,
					 sizeof(*arguments));
	char *jobs = islands->jobs ? xasprintf("--jobs=%u", islands->jobs) :
				     NULL;
	s64 time_us = fleet->search->limits.time_us;
	struct job_array array = {
		.name = "whet",
		.folder = fleet->root,
		.count = islands->count,
		.commands = commands,
		.processors = islands->jobs,
		.time_us = time_us ? time_us + SPARE_TIME_US : 0,
		.arguments = arguments,
		.is_done = is_done,
		.progress = show_progress,
		.context = fleet,
	};
	int err;

	for (size_t i = 0; i < islands->count; i++) {
		const char *argv[] = { program,		  "search", "--resume",
				       fleet->folders[i], jobs,	    NULL };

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

static int sail(struct fleet *fleet)
{
	char *program = realpath("/proc/self/exe", NULL);
	int err = 0;

	if (!program)
		return fail_machine(
			"cannot find whet's own file, which the jobs have to run");

	for (size_t i = 0; !err && i < fleet->islands->count; i++)
		err = island_prepare(fleet->search, fleet->islands->options, i,
				     fleet->islands->count, fleet->folders[i]);
	if (!err)
		err = launch(fleet, program);
	free(program);
	return err;
}

int islands_run(struct search *search, const struct archipelago *islands)
{
	struct fleet fleet = {
		.search = search,
		.islands = islands,
		.root = xasprintf("%s/islands", store_folder(search->store)),
		.folders = xcalloc(islands->count, sizeof(*fleet.folders)),
	};
	int err;

	for (size_t i = 0; i < islands->count; i++)
		fleet.folders[i] = xasprintf("%s/%zu", fleet.root, i);
	err = sail(&fleet);
	if (!err)
		err = merge_islands(search, fleet.folders, islands->count);
	search->stop_reason = interrupted() ? "interrupt" : "islands";
	for (size_t i = 0; i < islands->count; i++)
		free(fleet.folders[i]);
	free(fleet.folders);
	free(fleet.root);
	return err;
}
