/* SPDX-License-Identifier: MIT */
/* Baselines and policy files that compete, each only once. */
#ifndef WHET_INSTANCE_FIELD_H
#define WHET_INSTANCE_FIELD_H

#include "tasks/task.h"

struct entrant {
	char *name;   /* a baseline, or a path */
	char *source; /* NULL for a baseline */
	struct policy *policy;
};

/* Start from { ops }. After a failure it takes no more, and keeps the error. */
struct field {
	const struct task_ops *ops;
	int err;
	struct entrant *entrants;
	size_t count;
	struct contender *contenders; /* after field_compile() */
	struct native_batch *batch;
};

/* Both return the entrant's index. Files with the same text are one. */
size_t field_enter_baseline(struct field *field, const char *name);
size_t field_enter_file(struct field *field, const char *path);
int field_compile(struct field *field);
/* On all the given cases together: an outcome for each entrant. */
int field_compete(const struct field *field, const struct task *task,
		  struct outcome *totals);
void field_free(struct field *field);

#endif
