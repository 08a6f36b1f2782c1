/* SPDX-License-Identifier: MIT */
/* How a library names its task: a user's by the way to its folder. */
#ifndef WHET_INSTANCE_LIBRARY_TASK_H
#define WHET_INSTANCE_LIBRARY_TASK_H

#include "instance/library.h"
#include "tasks/task.h"

int library_find_task(const struct library *library,
		      const struct task_ops **ops);
int library_name_task(struct library *library, const struct task_ops *ops);

#endif
