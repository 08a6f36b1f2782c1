// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "search/islands.h"
#include "search/merge.h"

/* It holds the island's reason to stop. */
#define DONE_FILE "done"
/* For loading inputs and judging seeds, which no limit cuts short. */
#define SPARE_TIME_US (600 * USEC_PER_SEC)

struct fleet {
	const struct search *search;
	const struct archipelago *islands;
	char *root;
	char **folders;
};

/* The limits that are shared out, so that the whole run keeps to them. */
static const char *const counts[] = { "candidates", "budget-requests",
				      "budget-tokens" };

static void set_option(struct options *options, const char *name, char *text)
{
	options_remove(options, name);
	options_add(options, name, text);
	free(text);
}

static int share_limits(const struct archipelago *islands, size_t index,
			struct options *options)
{
	s64 count = (s64)islands->count;
	double dollars = 0;

	for (size_t i = 0; i < ARRAY_SIZE(counts); i++) {
		s64 total = 0;

		if (option_integer(options, counts[i], QUANTITY_COUNT, count,
				   1LL << 53, &total))
			return ERR_INPUT;
		if (total)
			set_option(options, counts[i],
				   xasprintf("%lld",
					     total / count + ((s64)index <
							      total % count)));
	}
	if (option_real(options, "budget-dollars", QUANTITY_NUMBER, 0, 1e9,
			&dollars))
		return ERR_INPUT;
	if (dollars > 0)
		set_option(options, "budget-dollars",
			   xasprintf("%.6f",
				     floor(dollars * 1e6 / (double)count) /
					     1e6));
	return 0;
}

static int options_of_island(const struct archipelago *islands, size_t index,
			     struct options *options)
{
	static const char *const not_theirs[] = { "json", "output", "executor",
						  "slurm-option", "verdict" };

	for (size_t i = 0; i < islands->options->nr_values; i++)
		options_add(options, islands->options->values[i].name,
			    islands->options->values[i].text);
	for (size_t i = 0; i < ARRAY_SIZE(not_theirs); i++)
		options_remove(options, not_theirs[i]);
	set_option(options, "islands", xasprintf("%zu", islands->count));
	set_option(options, "island", xasprintf("%zu", index));
	return share_limits(islands, index, options);
}

static bool has_file(const char *folder, const char *name)
{
	char *path = xasprintf("%s/%s", folder, name);
	struct stat info;
	bool has = !stat(path, &info) && info.st_size;

	free(path);
	return has;
}

static int renew_options(const char *folder, const struct options *options,
			 struct store **store)
{
	char *done = xasprintf("%s/" DONE_FILE, folder);
	int err = store_resume(folder, store);

	if (!err) {
		unlink(done);
		err = db_begin(store_db(*store));
		err = db_end(store_db(*store),
			     err ? err : store_options(*store, options));
	}
	free(done);
	return err;
}

static int prepare(const struct fleet *fleet, size_t index)
{
	const char *folder = fleet->folders[index];
	struct options options = { 0 };
	struct store *store = NULL;
	int err = options_of_island(fleet->islands, index, &options);

	if (!err && !has_file(folder, "run.db"))
		err = store_create(folder, fleet->search->task->ops->name,
				   &options, &store);
	else if (!err && fleet->islands->has_new_options)
		err = renew_options(folder, &options, &store);
	if (store)
		store_keep(store, true);
	store_close(store);
	options_free(&options);
	return err;
}

static bool is_done(void *context, size_t index)
{
	const struct fleet *fleet = context;

	return has_file(fleet->folders[index], DONE_FILE);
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
	const char *(*words)[5] = xcalloc(islands->count, sizeof(*words));
	const char *const **commands = xcalloc(islands->count,
					       sizeof(*commands));
	const char **arguments = xcalloc(islands->options->nr_values + 1,
					 sizeof(*arguments));
	s64 time_us = fleet->search->limits.time_us;
	struct job_array array = {
		.name = "whet",
		.folder = fleet->root,
		.count = islands->count,
		.commands = commands,
		.processors = option_text(islands->options, "jobs") ?
				      fleet->search->task->jobs :
				      0,
		.time_us = time_us ? time_us + SPARE_TIME_US : 0,
		.arguments = arguments,
		.is_done = is_done,
		.progress = show_progress,
		.context = fleet,
	};
	int err;

	for (size_t i = 0; i < islands->count; i++) {
		const char *argv[] = { program, "search", "--resume",
				       fleet->folders[i], NULL };

		commands[i] = memcpy(words[i], argv, sizeof(argv));
	}
	for (size_t i = 0; i < islands->options->nr_values; i++)
		arguments[i] = option_item(islands->options, "slurm-option", i);
	err = islands->executor->run(&array);
	free(arguments);
	free(commands);
	free(words);
	return err;
}

static int sail(struct fleet *fleet)
{
	char *program = realpath("/proc/self/exe", NULL);
	int err =
		program ?
			0 :
			fail_machine(
				"cannot find whet's own file, which the jobs have to run");

	for (size_t i = 0; !err && i < fleet->islands->count; i++)
		err = prepare(fleet, i);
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

int island_finish(const struct search *search)
{
	char *line;
	int err;

	if (interrupted())
		return 0;
	line = xasprintf("%s\n", search->stop_reason);
	err = store_file(search->store, DONE_FILE, line, strlen(line));
	free(line);
	return err;
}
