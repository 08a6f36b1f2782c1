// SPDX-License-Identifier: MIT
#include <string.h>

#include "base/error.h"
#include "tasks/cache/cache.h"
#include "tasks/cc/cc.h"
#include "tasks/tier/tier.h"

const struct task_ops *const builtin_tasks[] = {
	&cc_task_ops, &cache_task_ops, &queues_task_ops, &tier_task_ops, NULL,
};

int task_find(const char *name, const struct task_ops **ops)
{
	struct buffer known = { 0 };
	int err = 0;

	*ops = NULL;
	for (size_t i = 0; builtin_tasks[i]; i++) {
		if (!strcmp(name, builtin_tasks[i]->name))
			*ops = builtin_tasks[i];
		buffer_list_item(&known, builtin_tasks[i]->name);
	}
	if (!*ops)
		err = fail_input("there is no task \"%s\"; the tasks are: %s",
				 name, buffer_text(&known));
	buffer_free(&known);
	return err;
}

bool task_is_rival(const struct task *task, const struct contender *contender)
{
	const char *name;

	for (size_t i = 0;
	     !contender->policy &&
	     (name = task->ops->baseline(task->ops, task->venue, i));
	     i++)
		if (spec_names(contender->name, name))
			return true;
	return false;
}
