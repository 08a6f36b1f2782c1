// SPDX-License-Identifier: MIT
#include <string.h>

#include "base/buffer.h"
#include "base/error.h"
#include "search/executor/supervisor.h"

static const struct executor_ops *const executors[] = {
	&local_executor,
	&slurm_executor,
};

int executor_find(const char *name, const struct executor_ops **ops)
{
	struct buffer names = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(executors); i++) {
		if (!strcmp(executors[i]->name, name)) {
			*ops = executors[i];
			return 0;
		}
	}
	for (size_t i = 0; i < ARRAY_SIZE(executors); i++)
		buffer_list_item(&names, executors[i]->name);
	log_error("no executor '%s'; there are %s", name, buffer_text(&names));
	buffer_free(&names);
	return ERR_INPUT;
}
