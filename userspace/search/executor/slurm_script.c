// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"
#include "search/executor/slurm_script.h"

static void put_word(struct buffer *script, const char *word)
{
	buffer_puts(script, "'");
	for (; *word; word++) {
		if (*word == '\'')
			buffer_puts(script, "'\\''");
		else if (*word == '\n')
			/* sbatch refuses CR LF, and obeys a line's "#PBS". */
			buffer_puts(script, "''\n''");
		else
			buffer_append(script, word, 1);
	}
	buffer_puts(script, "'");
}

/*
 * The script opens the log itself, since sbatch's --output cannot name every
 * path. The command replaces the shell, so that Slurm sees how it ended.
 */
static void put_script(struct buffer *script, const struct job_array *array,
		       const char *directory)
{
	buffer_puts(script, "#!/bin/sh\nexec >>");
	put_word(script, array->folder);
	buffer_puts(script, "/\"$SLURM_ARRAY_TASK_ID\".log 2>&1\ncd ");
	put_word(script, directory);
	buffer_printf(script, " || exit %d\n", -ERR_MACHINE);
	buffer_puts(script, "case $SLURM_ARRAY_TASK_ID in\n");
	for (size_t i = 0; i < array->count; i++) {
		buffer_printf(script, "%zu) exec", i);
		for (const char *const *word = array->commands[i]; *word;
		     word++) {
			buffer_puts(script, " ");
			put_word(script, *word);
		}
		buffer_puts(script, " ;;\n");
	}
	buffer_puts(script, "esac\n");
}

int slurm_script_write(const struct job_array *array, const char *path)
{
	char *directory = getcwd(NULL, 0);
	struct buffer script = { 0 };
	int err;

	if (!directory)
		return fail_input("cannot find the current directory: %s",
				  strerror(errno));
	put_script(&script, array, directory);
	err = file_write(path, script.data, script.size);
	buffer_free(&script);
	free(directory);
	return err;
}
