// SPDX-License-Identifier: MIT
#include "base/json.h"
#include "cli/cli.h"
#include "cli/table.h"
#include "tasks/external/catalog.h"

struct listing {
	cJSON *tasks; /* NULL without -j */
	struct table table;
};

static void list_task(struct listing *listing, const struct task_ops *ops)
{
	const char *origin = ops->folder   ? "folder" :
			     ops->manifest ? "example" :
					     "built-in";
	cJSON *item;

	if (!listing->tasks) {
		table_cell(&listing->table, "%s", ops->folder ?: ops->name);
		table_cell(&listing->table, "%s", origin);
		table_cell(&listing->table, "%s", ops->summary);
		table_end_row(&listing->table);
		return;
	}
	item = json_push_object(listing->tasks);
	cJSON_AddStringToObject(item, "name", ops->name);
	cJSON_AddStringToObject(item, "origin", origin);
	cJSON_AddStringToObject(item, "summary", ops->summary);
	if (ops->folder)
		cJSON_AddStringToObject(item, "folder", ops->folder);
}

/* One that is broken is told of, and left out. */
static void list_found(struct listing *listing, struct words names)
{
	for (size_t i = 0; i < names.count; i++) {
		const struct task_ops *ops;

		if (!task_find(names.at[i], &ops))
			list_task(listing, ops);
	}
	words_free(&names);
}

static int run_list(struct invocation *call)
{
	struct listing listing = {
		.tasks = cJSON_AddArrayToObject(call->json, "tasks"),
		.table.text_columns = 3,
	};

	for (size_t i = 0; builtin_tasks[i]; i++)
		list_task(&listing, builtin_tasks[i]);
	list_found(&listing, catalog_examples());
	list_found(&listing, catalog_nearby());
	if (!call->json)
		table_print(&listing.table);
	return 0;
}

const struct verb task_list_verb = {
	.name = "task list",
	.summary = "list the tasks: built in, and in this folder",
	.usage = "[options]",
	.examples = "  whet task list\n",
	.options = (const struct option_spec[]){ { 0 } },
	.run = run_list,
};
