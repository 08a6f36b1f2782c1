// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/process.h"
#include "base/text.h"
#include "base/tree.h"
#include "tasks/tier/machine/command.h"

#define KEPT_BYTES (16 << 20)
#define SHOWN_BYTES 4096
#define SHOWN_LINES 20

struct command command_of(const struct options *options)
{
	struct command command = { 0 };
	struct buffer line = { 0 };
	size_t count = 0;
	const char *word;

	while ((word = option_item(options, OPTION_COMMAND, count))) {
		buffer_puts(&line, count ? " " : "");
		shell_quote(&line, word);
		*ARRAY_PUSH(command.words, count) = word;
	}
	if (count)
		*ARRAY_PUSH(command.words, count) = NULL;
	command.line = buffer_take(&line);
	return command;
}

void command_free(struct command *command)
{
	free(command->words);
	free(command->line);
}

/* Not a pipe, which would stall the command; not memory, which is measured. */
int output_open(void)
{
	const char *folder = tree_scratch_root();
	char *path = xasprintf("%s/whet-output.XXXXXX", folder);
	int fd = mkostemp(path, O_APPEND | O_CLOEXEC);

	if (fd < 0)
		fd = fail_machine(
			"cannot keep the command's output in %s: %s; set TMPDIR",
			folder, strerror(errno));
	else
		unlink(path);
	free(path);
	return fd;
}

void output_close(int fd, struct buffer *text)
{
	off_t size = lseek(fd, 0, SEEK_END);

	lseek(fd, MAX(size - KEPT_BYTES, 0), SEEK_SET);
	fd_read_all(fd, size, text);
	close(fd);
	for (size_t i = 0; i < text->size; i++)
		if (!text->data[i] || text->data[i] == '\r')
			text->data[i] = '\n';
}

void output_show(const struct buffer *text)
{
	size_t start = text->size;
	int lines = 0;

	if (!text->size)
		return;
	while (--start && text->size - start < SHOWN_BYTES)
		if (text->data[start - 1] == '\n' && ++lines == SHOWN_LINES)
			break;
	fprintf(stderr, "The command's output%s:\n%s%s", start ? " ends" : "",
		text->data + start, has_suffix(text->data, "\n") ? "" : "\n");
}

int command_fail(const struct command *command, int status, const char *when,
		 const struct buffer *output)
{
	output_show(output);
	if (status > 128)
		return fail_rejected("%s failed with status %d (%s) %s",
				     command->words[0], status,
				     strsignal(status - 128), when);
	return fail_rejected("%s failed with status %d %s", command->words[0],
			     status, when);
}
