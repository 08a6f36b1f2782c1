// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/tree.h"
#include "tests/fuzz/fuzz.h"

#define MAX_WORDS 16

/* clang-format off */
const struct fuzz_target fuzz_targets[] = {
	{ "trace", fuzz_trace },
	{ "link", fuzz_link },
	{ "table", fuzz_table },
	{ "recording", fuzz_recording },
	{ "manifest", fuzz_manifest },
	{ "response", fuzz_response },
	{ "reply", fuzz_reply },
	{ "checker", fuzz_checker },
	{ "verify", fuzz_verify },
	{ "object", fuzz_object },
};
/* clang-format on */

static char *scratch;

void fuzz_run(const struct fuzz_target *target, const void *data, size_t size)
{
	char *copy = memcpy(xcalloc(size + 1, 1), data, size);

	mute_errors(true);
	record_error("");
	target->run((struct input){ copy, size });
	free(copy);
}

bool accepted(int err)
{
	require(!err || (err == ERR_INPUT && *last_error()));
	record_error("");
	return !err;
}

void check_diagnostics(const struct diagnostics *diagnostics)
{
	require(diagnostics->count);
	for (size_t i = 0; i < diagnostics->count; i++) {
		const struct diagnostic *diagnostic = &diagnostics->at[i];

		require(diagnostic->line >= 0);
		require(*diagnostic->message && *diagnostic->remedy);
	}
}

static void remove_scratch(void)
{
	tree_remove(scratch);
}

const char *scratch_path(const char *name)
{
	static char path[PATH_MAX];

	if (!scratch) {
		require(!tree_make_scratch(&scratch));
		atexit(remove_scratch);
	}
	snprintf(path, sizeof(path), "%s/%s", scratch, name);
	return path;
}

const char *scratch_file(const char *name, struct input input)
{
	const char *path = scratch_path(name);
	int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);

	require(fd >= 0 && !fd_write_all(fd, input.data, input.size));
	close(fd);
	return path;
}

int take_options(struct input *input, const struct option_spec *specs,
		 struct options *options)
{
	const struct option_spec *tables[] = { specs, NULL };
	size_t length = strcspn(input->data, "\n");
	char *words[MAX_WORDS + 1] = { 0 }, *rest;
	static char line[256];
	int count = 0;

	*options = (struct options){ 0 };
	if (!has_prefix(input->data, "--") || !input->data[length])
		return 0;
	snprintf(line, sizeof(line), "%.*s", (int)length, input->data);
	input->data += length + 1;
	input->size -= length + 1;
	for (char *word = strtok_r(line, " ", &rest); word && count < MAX_WORDS;
	     word = strtok_r(NULL, " ", &rest))
		words[count++] = word;
	return options_parse(options, tables, count, words);
}
