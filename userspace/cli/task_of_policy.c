// SPDX-License-Identifier: MIT
#include <libgen.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/alloc.h"
#include "cli/task_of_policy.h"
#include "report/run.h"
#include "tasks/external/catalog.h"

/*
 * A guess that is wrong does no harm: the policy's #include has the last word.
 */
static bool mount_at(const char *base, const char *relative)
{
	char *path = xasprintf("%s/%s", *relative == '/' ? "" : base, relative);
	const struct task_ops *ops;
	int err = catalog_open_folder(path, &ops);

	free(path);
	return !err;
}

static bool mount_from_run(const char *folder)
{
	bool is_mounted = false;
	struct run run;

	if (!run_open(folder, &run) && run.task->folder)
		is_mounted = mount_at(run_fact(&run, "directory"),
				      run.task->folder) ||
			     mount_at(".", run.task->folder);
	run_close(&run);
	return is_mounted;
}

int mount_task_of_policy(const struct options *options, const char *path)
{
	const char *given = option_text(options, "task"), *folder;
	const struct task_ops *ops;
	bool was_muted;
	char *copy;

	if (given)
		return task_find(given, &ops);
	copy = xstrdup(path);
	folder = dirname(copy);
	was_muted = mute_errors(true);
	if (!mount_from_run(folder) && !mount_at(folder, "."))
		mount_at(folder, "..");
	mute_errors(was_muted);
	free(copy);
	return 0;
}
