// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/json.h"
#include "cli/cli.h"
#include "cli/table.h"
#include "loader/congestion.h"
#include "loader/rollout.h"

static void add_rollout(cJSON *policy, const char *name)
{
	cJSON *cgroups = cJSON_AddArrayToObject(policy, "cgroups");
	struct rollout rollout;

	rollout_describe(name, &rollout);
	for (size_t i = 0; i < rollout.nr_cgroups; i++) {
		cJSON *item = json_push_object(cgroups);

		cJSON_AddStringToObject(item, "path", rollout.cgroups[i].path);
		cJSON_AddNumberToObject(item, "share",
					rollout.cgroups[i].share);
	}
	if (rollout.confirm_left_us)
		cJSON_AddNumberToObject(policy, "confirm_within_s",
					(double)rollout.confirm_left_us /
						USEC_PER_SEC);
	rollout_free(&rollout);
}

static void add_json(cJSON *json, const struct congestion_status *list,
		     size_t count)
{
	cJSON *policies = cJSON_AddArrayToObject(json, "policies");

	for (size_t i = 0; i < count; i++) {
		cJSON *item = cJSON_CreateObject();

		cJSON_AddItemToArray(policies, item);
		cJSON_AddStringToObject(item, "name", list[i].name);
		cJSON_AddStringToObject(item, "via", cc_routes[list[i].route]);
		cJSON_AddBoolToObject(item, "default", list[i].is_default);
		cJSON_AddNumberToObject(item, "replaced_versions",
					list[i].replaced);
		add_rollout(item, list[i].name);
	}
}

static void print_table(const struct congestion_status *list, size_t count)
{
	static const char *const headings[] = { "name", "via", "default",
						"replaced versions in use" };
	struct table table = { .text_columns = ARRAY_SIZE(headings) };

	for (size_t i = 0; i < ARRAY_SIZE(headings); i++)
		table_cell(&table, "%s", headings[i]);
	table_end_row(&table);
	for (size_t i = 0; i < count; i++) {
		table_cell(&table, "%s", list[i].name);
		table_cell(&table, "%s", cc_routes[list[i].route]);
		table_cell(&table, "%s", list[i].is_default ? "yes" : "no");
		table_cell(&table, "%d", list[i].replaced);
		table_end_row(&table);
	}
	table_print(&table);
}

static int run_status(struct invocation *call)
{
	struct congestion_status *list;
	size_t count;
	int lock = rollout_lock(), err = congestion_list(&list, &count);

	if (!err && call->json)
		add_json(call->json, list, count);
	else if (!err && count)
		print_table(list, count);
	else if (!err)
		puts("No policy is loaded.");
	rollout_unlock(lock);
	free(list);
	return err;
}

const struct verb status_verb = {
	.name = "status",
	.summary = "list the policies in the kernel",
	.usage = "[-j]",
	.examples = "  sudo whet status\n",
	.options = (const struct option_spec[]){ { 0 } },
	.run = run_status,
};
