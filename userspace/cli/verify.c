// SPDX-License-Identifier: MIT
#include <stdint.h>
#include <string.h>

#include "base/error.h"
#include "cli/cli.h"
#include "cli/task_of_policy.h"
#include "loader/cc_object.h"
#include "loader/object.h"
#include "policy/parse.h"

static int run_verifier(const char *path, const struct policy *policy,
			enum cc_route route, struct verification *verification)
{
	struct buffer object = { 0 };
	int err;

	if (bpf_obstacle())
		return fail_machine(
			"%s passes whet's checker, but the verifier cannot run: %s",
			path, bpf_obstacle());
	err = object_for_route(policy, route, "whet", &object,
			       &verification->diagnostics);
	if (!err)
		err = object_load(&object, NULL, verification);
	buffer_free(&object);
	return err;
}

static void advise(const struct policy *policy, const char *path)
{
	for (const struct task_ops *const *task = builtin_tasks; *task; task++)
		if ((*task)->advise &&
		    !strcmp((*task)->name, policy->template->name))
			(*task)->advise(policy, path);
}

static int verify_file(const char *path, const char *via, enum cc_route route,
		       struct verification *verification)
{
	struct policy *policy = NULL;
	struct buffer source = { 0 };
	int err = policy_read_source(path, &source);

	if (!err)
		err = policy_parse(source.data, NULL, &policy,
				   &verification->diagnostics);
	if (!err)
		err = policy_check_route(path, policy, via);
	if (!err)
		advise(policy, path);
	if (!err && template_in_kernel(policy->template))
		err = run_verifier(path, policy, route, verification);
	policy_free(policy);
	buffer_free(&source);
	return err;
}

static void add_error(cJSON *errors, const struct diagnostic *diagnostic,
		      const char *message)
{
	cJSON *item = cJSON_CreateObject();

	cJSON_AddItemToArray(errors, item);
	cJSON_AddNumberToObject(item, "line", diagnostic->line);
	cJSON_AddNumberToObject(item, "column", diagnostic->column);
	cJSON_AddStringToObject(item, "message", message);
	cJSON_AddStringToObject(item, "remedy", diagnostic->remedy);
}

static void add_result(cJSON *results, const char *path, int err,
		       const struct verification *verification)
{
	const struct diagnostics *diagnostics = &verification->diagnostics;
	cJSON *result = cJSON_CreateObject(), *programs, *errors;

	cJSON_AddItemToArray(results, result);
	cJSON_AddStringToObject(result, "file", path);
	cJSON_AddBoolToObject(result, "ok", !err);
	programs = cJSON_AddArrayToObject(result, "programs");
	for (size_t i = 0; i < verification->nr_programs; i++) {
		cJSON *program = cJSON_CreateObject();

		cJSON_AddItemToArray(programs, program);
		cJSON_AddStringToObject(program, "name",
					verification->programs[i].name);
		cJSON_AddNumberToObject(program, "insns",
					verification->programs[i].insns);
	}
	errors = cJSON_AddArrayToObject(result, "errors");
	for (size_t i = 0; i < diagnostics->count; i++)
		add_error(errors, &diagnostics->at[i],
			  diagnostics->at[i].message);
	if (err && !diagnostics->count)
		add_error(errors, &(struct diagnostic){ 0 }, last_error());
}

static void print_result(const char *path, int err,
			 const struct verification *verification)
{
	u32 insns = 0;

	diagnostics_print(&verification->diagnostics, path);
	for (size_t i = 0; i < verification->nr_programs; i++)
		insns += verification->programs[i].insns;
	if (!err && insns)
		printf("%s: ok; the verifier processed %u instructions\n", path,
		       insns);
	else if (!err)
		printf("%s: ok\n", path);
	fflush(stdout);
}

static int run_verify(struct invocation *call)
{
	const char *via = option_text(&call->options, "via");
	int route = ROUTE_STRUCT_OPS, worst = 0;
	cJSON *results;

	if (option_choice(&call->options, "via", cc_routes, &route))
		return ERR_INPUT;
	results = cJSON_AddArrayToObject(call->json, "results");
	for (size_t i = 0; i < call->options.nr_operands; i++) {
		const char *path = call->options.operands[i];
		struct verification verification = { 0 };
		int err = mount_task_of_policy(&call->options, path) ?:
				  verify_file(path, via, route, &verification);

		if (results)
			add_result(results, path, err, &verification);
		else
			print_result(path, err, &verification);
		worst = worse_error(worst, err);
	}
	return worst;
}

static const struct option_spec options[] = {
	{ "via", "ROUTE",
	  "which program to check for a congestion control:\nstruct-ops or module (struct-ops)",
	  0, false },
	TASK_OPTION,
	{ 0 },
};

const struct verb verify_verb = {
	.name = "verify",
	.summary = "check policies, with the kernel's verifier too",
	.usage = "[--via ROUTE] FILE...",
	.examples = "  sudo whet verify run/best.c\n",
	.options = options,
	.min_operands = 1,
	.max_operands = SIZE_MAX,
	.run = run_verify,
};
