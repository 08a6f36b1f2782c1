/* SPDX-License-Identifier: MIT */
/* Watch a program, and write what it does as a recording. */
#ifndef WHET_TASKS_TIER_RECORDING_RECORD_H
#define WHET_TASKS_TIER_RECORDING_RECORD_H

#include <sys/types.h>

#include "base/options.h"

struct record_plan {
	const struct options *options; /* for TRACKER_OPTIONS */
	const char *path;
	const char *const *command; /* NULL to follow @pid */
	pid_t pid;
	int output_fd;	 /* becomes the command's stdout */
	s64 duration_us; /* 0: until the program ends */
	/* At the end, leave no process of the command running. */
	bool ends_command;
};

struct record_result {
	int status;	 /* of a command that ended by itself; else 0 */
	bool is_written; /* it may be, though the command failed */
	size_t nr_windows;
};

/*
 * The end of the duration, or interrupted(), ends a command and is no failure.
 * One that fails, or that is hardly seen, gives ERR_REJECTED.
 */
int record_run(const struct record_plan *plan, struct record_result *result);

#endif
