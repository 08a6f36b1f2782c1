// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/error.h"
#include "base/text.h"
#include "tasks/cache/cache.h"
#include "tasks/cc/cc.h"
#include "tasks/external/catalog.h"
#include "tasks/tier/tier.h"

const struct task_ops *const builtin_tasks[] = {
	&cc_task_ops, &cache_task_ops, &queues_task_ops, &tier_task_ops, NULL,
};

/* Their names, separated by commas; to be freed. */
static char *list_tasks(void)
{
	struct words examples = catalog_examples();
	struct buffer known = { 0 };

	for (size_t i = 0; builtin_tasks[i]; i++)
		buffer_list_item(&known, builtin_tasks[i]->name);
	for (size_t i = 0; i < examples.count; i++)
		buffer_list_item(&known, examples.at[i]);
	words_free(&examples);
	return buffer_take(&known);
}

int task_find(const char *name, const struct task_ops **ops)
{
	char *known;
	int err;

	for (size_t i = 0; (*ops = builtin_tasks[i]); i++)
		if (!strcmp(name, builtin_tasks[i]->name))
			return 0;
	known = list_tasks();
	if (name_is_listed(known, name))
		err = catalog_open_example(name, ops);
	else if (strchr(name, '/') || !access(name, F_OK))
		err = catalog_open_folder(name, ops);
	else
		err = fail_input(
			"there is no task \"%s\"; the tasks are: %s, or a task's folder",
			name, known);
	free(known);
	return err;
}

int task_recall(const char *name, const char *folder, const char *manifest,
		const struct task_ops **ops)
{
	return folder && *folder && manifest ?
		       catalog_recall(folder, manifest, ops) :
		       task_find(name, ops);
}

int outcome_check(const struct outcome *outcome, const char *who)
{
	if (outcome->blames_input)
		return fail_input("%s", outcome->fault);
	return *outcome->fault ? fail_rejected("%s: %s", who, outcome->fault) :
				 0;
}

bool task_is_rival(const struct task *task, const struct contender *contender)
{
	const char *name;

	for (size_t i = 0;
	     !contender->policy && !contender->portfolio &&
	     (name = task->ops->baseline(task->ops, task->venue, i));
	     i++)
		if (spec_names(contender->name, name))
			return true;
	return false;
}
