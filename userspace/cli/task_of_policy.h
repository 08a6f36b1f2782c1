/* SPDX-License-Identifier: MIT */
/* A user's task, for the verbs that are given only a policy of it. */
#ifndef WHET_CLI_TASK_OF_POLICY_H
#define WHET_CLI_TASK_OF_POLICY_H

#include "base/options.h"

/* clang-format off */
#define TASK_OPTION                                                            \
	{ "task", "DIR",                                                       \
	  "the policy's task, if it is your own; not needed\n"                 \
	  "for a file in its seeds/ or in a run of it", 0, false }
/* clang-format on */

/* Mount the task that --task gives, or that the folder of @path belongs to. */
int mount_task_of_policy(const struct options *options, const char *path);

#endif
