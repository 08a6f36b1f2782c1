/* SPDX-License-Identifier: MIT */
/* The user's command, and what it prints. */
#ifndef WHET_TASKS_TIER_MACHINE_COMMAND_H
#define WHET_TASKS_TIER_MACHINE_COMMAND_H

#include "base/buffer.h"
#include "base/options.h"

struct command {
	const char **words; /* they end with NULL; NULL if there are none */
	char *line;	    /* for people to read */
};

/* Its words are those of @options, and last no longer. */
struct command command_of(const struct options *options);
void command_free(struct command *command);

/* A nameless file for a command's stdout: a descriptor, or an error code. */
int output_open(void);
/* Close it, and append its last 16 MiB to @text, with NULs and CRs as LFs. */
void output_close(int fd, struct buffer *text);
/* Print the last lines of @text to stderr, ahead of an error about them. */
void output_show(const struct buffer *text);

/* Show @output, and say that @command failed @when. Returns ERR_REJECTED. */
int command_fail(const struct command *command, int status, const char *when,
		 const struct buffer *output);

#endif
