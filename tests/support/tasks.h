/* SPDX-License-Identifier: MIT */
/* Tasks for tests, opened and split as a search would. */
#ifndef WHET_TESTS_TASKS_H
#define WHET_TESTS_TASKS_H

#include "tasks/task.h"

struct instance {
	struct options options;
	struct task *task;
};

/* @line is the task's name and its options, separated by blanks. */
struct instance instance_open(const char *line);
void instance_close(struct instance *instance);

/* For cmocka's groups: work in a new folder, and remove it with its files. */
int scratch_enter(void **state);
int scratch_leave(void **state);
/* Writes the file, and frees @text. */
void scratch_write(const char *path, struct buffer *text);

#endif
