// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "tasks/cache/switching/runner.h"

void runner_serve(struct runner *runner, size_t first, size_t end)
{
	first = MAX(first, runner->next);
	if (first >= end)
		return;
	if (!runner->cache) {
		runner->cache = runner->ops->create(&runner->setup);
		runner->missed =
			xcalloc(runner->setup.trace->nr_requests / 64 + 1,
				sizeof(*runner->missed));
	}
	runner->ops->replay(runner->cache, first, end, runner->missed);
	runner->next = end;
}

void runner_release(struct runner *runner)
{
	if (runner->cache)
		runner->ops->destroy(runner->cache);
	free(runner->missed);
	*runner = (struct runner){ .ops = runner->ops, .setup = runner->setup };
}

void runner_restart(struct runner *runner, size_t first)
{
	runner_release(runner);
	runner->next = first;
}
