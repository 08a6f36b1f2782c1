// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "instance/library_task.h"

int library_find_task(const struct library *library,
		      const struct task_ops **ops)
{
	char *name = *library->task == '.' ? xasprintf("%s/%s", library->folder,
						       library->task) :
					     xstrdup(library->task);
	int err = task_find(name, ops);

	free(name);
	return err;
}

/* Between two folders, both absolute and resolved. It starts with a dot. */
static char *way_between(const char *from, const char *to)
{
	struct buffer way = { 0 };
	size_t shared = 0;

	for (size_t i = 0; !i || (from[i - 1] && from[i - 1] == to[i - 1]); i++)
		if (strchr("/", from[i]) && strchr("/", to[i]))
			shared = i;
	buffer_puts(&way, from[shared] ? "" : "./");
	for (from += shared; *from; from++)
		buffer_puts(&way, *from == '/' ? "../" : "");
	buffer_puts(&way, to + shared + !!to[shared]);
	return buffer_take(&way);
}

int library_name_task(struct library *library, const struct task_ops *ops)
{
	char *from, *to;

	if (!ops->folder) {
		library->task = xstrdup(ops->name);
		return 0;
	}
	from = realpath(library->folder, NULL);
	to = realpath(ops->folder, NULL);
	if (from && to)
		library->task = way_between(from, to);
	free(from);
	free(to);
	return library->task ? 0 : fail_input("%s: %m", ops->folder);
}
