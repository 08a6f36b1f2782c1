// SPDX-License-Identifier: MIT
/*
 * usage: run_jobs EXECUTOR FOLDER COUNT [SBATCH-OPTION...] -- COMMAND...
 *
 * Runs COMMAND N for each N below COUNT, which is done once there is a file
 * "done.N". So tests can have jobs that fail as no search would.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "search/executor/executor.h"

static bool is_done(void *context, size_t index)
{
	char path[32];

	snprintf(path, sizeof(path), "done.%zu", index);
	return !access(path, F_OK);
}

static void print_progress(void *context, size_t done, size_t running,
			   size_t waiting)
{
	printf("%zu done, %zu running, %zu waiting\n", done, running, waiting);
	fflush(stdout);
}

static int run(const struct executor_ops *executor, struct job_array *array,
	       char **words, size_t nr_words)
{
	char ***commands = xcalloc(array->count, sizeof(*commands));
	int err;

	for (size_t i = 0; i < array->count; i++) {
		commands[i] = xcalloc(nr_words + 2, sizeof(*words));
		memcpy(commands[i], words, nr_words * sizeof(*words));
		commands[i][nr_words] = xasprintf("%zu", i);
	}
	array->commands = (const char *const *const *)commands;
	err = executor->run(array);
	for (size_t i = 0; i < array->count; i++) {
		free(commands[i][nr_words]);
		free(commands[i]);
	}
	free(commands);
	return err;
}

int main(int argc, char **argv)
{
	struct job_array array = {
		.name = "the test",
		.processors = 1,
		.time_us = 90 * USEC_PER_SEC,
		.is_done = is_done,
		.progress = print_progress,
	};
	const struct executor_ops *executor;
	int dashes = 4, err;

	while (dashes < argc && strcmp(argv[dashes], "--") != 0)
		dashes++;
	if (dashes + 1 >= argc)
		return -fail_input("no command after --");
	argv[dashes] = NULL;
	array.folder = argv[2];
	array.count = strtoul(argv[3], NULL, 10);
	array.arguments = (const char *const *)argv + 4;
	interrupt_catch();
	err = executor_find(argv[1], &executor);
	if (!err)
		err = executor->check();
	if (!err)
		err = run(executor, &array, argv + dashes + 1,
			  argc - dashes - 1);
	return -err;
}
