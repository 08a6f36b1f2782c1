/* SPDX-License-Identifier: MIT */
/* From the names on a command line to contenders that are ready to run. */
#ifndef WHET_CLI_ROSTER_H
#define WHET_CLI_ROSTER_H

#include "tasks/task.h"

struct roster {
	struct contender *contenders;
	struct policy **policies; /* by contender; NULL for a baseline */
	size_t count;
	struct native_batch *batch;
};

/*
 * Each item of the list @option is a baseline, a seed, a policy file, a
 * library, or "all" for every baseline. Close @roster even after a failure.
 */
int roster_open(struct roster *roster, const struct task *task,
		const struct options *options, const char *option);
/* Likewise, to run on this machine as they are written, with no instance. */
int roster_open_live(struct roster *roster, const struct task_ops *ops,
		     const struct options *options, const char *option);
void roster_close(struct roster *roster);

#endif
