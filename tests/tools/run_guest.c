// SPDX-License-Identifier: MIT
/*
 * usage: run_guest --kernel IMAGE [OPTION...] -- COMMAND...
 *
 * Runs COMMAND in a guest, prints its output, and exits with its status.
 */
#include <stdlib.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/options.h"
#include "guest/guest.h"

static const struct option_spec specs[] = {
	{ "kernel", "IMAGE", "the kernel to boot", 0, false },
	{ "append", "TEXT", "for its command line", 0, false },
	{ "node", "CPUS:MIB", "a NUMA node (one of 1:256)", 0, true },
	{ "file", "PATH", "a file or folder to bring", 0, true },
	{ "program", "NAME", "a program, with its libraries", 0, true },
	{ "time-limit", "TIME", "for the boot and the command (5m)", 0, false },
	{ 0 },
};

static const char **list(const struct options *options, const char *name)
{
	const char **items = NULL, *item;
	size_t count = 0;

	do {
		item = option_item(options, name, count);
		*ARRAY_PUSH(items, count) = item;
	} while (item);
	return items;
}

static int read_nodes(const struct options *options, struct guest *guest)
{
	const char *text;

	while ((text = option_item(options, "node", guest->nr_nodes))) {
		struct guest_node node = { 0 };
		char *end;

		node.processors = strtoul(text, &end, 10);
		if (*end == ':')
			node.memory_mib = strtoul(end + 1, &end, 10);
		if (*end || guest->nr_nodes == GUEST_MAX_NODES)
			return fail_input(
				"give up to %d nodes, each as CPUS:MIB",
				GUEST_MAX_NODES);
		guest->nodes[guest->nr_nodes++] = node;
	}
	if (!guest->nr_nodes)
		guest->nodes[guest->nr_nodes++] = (struct guest_node){ 1, 256 };
	return 0;
}

static void print(const char *data, size_t size)
{
	fd_write_all(STDOUT_FILENO, data, size);
}

static int run(const struct options *options)
{
	const char **files = list(options, "file");
	const char **programs = list(options, "program");
	struct guest_result result = { 0 };
	struct guest guest = {
		.kernel = option_text(options, "kernel"),
		.kernel_arguments = option_text(options, "append"),
		.files = files,
		.programs = programs,
		.command = options->command,
		.time_limit_us = 300 * USEC_PER_SEC,
		.on_output = print,
	};
	int err = read_nodes(options, &guest) ?:
			  option_integer(options, "time-limit", QUANTITY_TIME,
					 1, S64_MAX, &guest.time_limit_us);

	if (!err && (!guest.kernel || !options->command_words))
		err = fail_input("give --kernel, and a command after --");
	if (!err)
		err = guest_run(&guest, &result);
	buffer_free(&result.output);
	free(files);
	free(programs);
	return err ? -err : result.status;
}

int main(int argc, char **argv)
{
	const struct option_spec *const tables[] = { specs, NULL };
	struct options options = { 0 };
	int status = -options_parse(&options, tables, argc - 1, argv + 1);

	if (!status)
		status = run(&options);
	options_free(&options);
	return status;
}
