// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/json.h"
#include "base/sandbox.h"
#include "cli/cli.h"
#include "report/legible.h"
#include "tasks/external/check.h"
#include "tasks/external/external.h"

static void add_json(cJSON *json, const struct checkup *checkup)
{
	cJSON *checks = cJSON_AddArrayToObject(json, "checks");

	for (size_t i = 0; i < checkup->count; i++) {
		const struct check *check = &checkup->at[i];
		cJSON *item = json_push_object(checks);

		cJSON_AddStringToObject(item, "name", check->name);
		cJSON_AddBoolToObject(item, "ok", check->passed);
		cJSON_AddStringToObject(item, "detail", check->detail);
		if (!check->passed)
			cJSON_AddStringToObject(item, "remedy", check->remedy);
	}
	legible_json(checks);
}

static void print_checks(const struct checkup *checkup)
{
	for (size_t i = 0; i < checkup->count; i++) {
		const struct check *check = &checkup->at[i];
		char *detail = legible(check->detail);

		printf("%-6s%-12s%s\n", check->passed ? "ok" : "FAIL",
		       check->name, detail);
		if (!check->passed)
			printf("%18s%s\n", "", check->remedy);
		free(detail);
	}
}

static int present(struct invocation *call, const struct checkup *checkup)
{
	bool passed = true;

	for (size_t i = 0; i < checkup->count; i++)
		passed &= checkup->at[i].passed;
	if (call->json) {
		cJSON_AddStringToObject(call->json, "task", call->task->name);
		cJSON_AddBoolToObject(call->json, "ok", passed);
		add_json(call->json, checkup);
	} else {
		print_checks(checkup);
	}
	return passed ? 0 : ERR_REJECTED;
}

static int run_check(struct invocation *call)
{
	struct checkup checkup = { 0 };
	struct task *task;
	int err = name_task(call, call->options.operands[0]);

	if (!err && !call->task->manifest)
		err = fail_input(
			"%s has no evaluator to check; give a task's folder",
			call->task->name);
	wipe_api_keys();
	if (!err)
		err = open_task(call, &task);
	if (err)
		return err;
	err = external_check(task, &checkup) ?: present(call, &checkup);
	checkup_free(&checkup);
	task->ops->close(task);
	return err;
}

static const struct option_spec options[] = { JOBS_OPTION, { 0 } };

const struct verb task_check_verb = {
	.name = "task check",
	.summary = "find what is wrong with a task, before a search",
	.usage = "DIR [options]",
	.examples = "  whet task check ./retry\n"
		    "  whet task check ./retry --trace monday.csv\n",
	.options = options,
	.more_options = external_options,
	.min_operands = 1,
	.max_operands = 1,
	.run = run_check,
};
