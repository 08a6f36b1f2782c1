// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/pool.h"
#include "base/process.h"
#include "cli/cli.h"

/* JSON readers keep no more than this exactly. */
#define MAX_SEED (1LL << 53)

int read_jobs(const struct invocation *call, unsigned int *jobs)
{
	s64 value = MIN(processor_count(), POOL_MAX_WORKERS);
	int err = option_integer(&call->options, "jobs", QUANTITY_COUNT, 1,
				 POOL_MAX_WORKERS, &value);

	*jobs = value;
	return err;
}

int name_task(struct invocation *call, const char *name)
{
	char *manifest = xasprintf("%s/task.ini", name);
	int err = task_find(name, &call->task);

	if (!err && !call->task->folder && !access(manifest, F_OK))
		log_warning("%s is whet's own task; for the folder, give ./%s",
			    name, name);
	free(manifest);
	return err;
}

int open_task(const struct invocation *call, struct task **task)
{
	unsigned int jobs;

	if (read_jobs(call, &jobs))
		return ERR_INPUT;
	return call->task->open(call->task, &call->options, jobs, task);
}

int read_seed(const struct invocation *call, u64 *seed)
{
	s64 value = 1;
	int err = option_integer(&call->options, "seed", QUANTITY_COUNT, 0,
				 MAX_SEED, &value);

	*seed = value;
	return err;
}

int require_option(const struct invocation *call, const char *name,
		   const char *example)
{
	if (option_text(&call->options, name))
		return 0;
	return fail_input("--%s is missing, as in %s", name, example);
}
