// SPDX-License-Identifier: MIT
#include <string.h>

#include "base/error.h"
#include "base/process.h"
#include "cli/cli.h"
#include "cli/results.h"
#include "loader/congestion.h"
#include "policy/parse.h"

static int run_gates(const struct policy *policy, const struct task_ops *ops,
		     struct gate_report *report)
{
	struct native_batch *batch;
	int err = native_compile(&policy, 1, &batch);

	if (!err)
		err = gates_run(ops, native_get(batch, 0), processor_count(),
				report);
	native_free(batch);
	return err;
}

static int judge_gates(const struct invocation *call,
		       const struct task_ops *ops,
		       const struct gate_report *report)
{
	const char *path = call->options.operands[0];

	for (size_t i = 0; i < ops->nr_gates; i++) {
		const struct gate_result *result = &report->results[i];

		if (!result->passed)
			log_warning("%s fails the %s gate: %s", path,
				    ops->gates[i], result->detail);
		if (result->warning[0])
			log_warning("%s", result->warning);
	}
	if (report->nr_failed && option_text(&call->options, "default") &&
	    !option_text(&call->options, "force"))
		return fail_rejected(
			"a policy that fails a gate is not made the default; leave out --default, or add --force");
	return 0;
}

static int install(struct invocation *call, const struct buffer *object,
		   enum cc_route route, const char *name)
{
	bool make_default = option_text(&call->options, "default"), replaced;
	struct diagnostics diagnostics = { 0 };
	int err = congestion_load(object, make_default, &replaced,
				  &diagnostics);

	diagnostics_print(&diagnostics, call->options.operands[0]);
	if (!err && call->json) {
		cJSON_AddStringToObject(call->json, "name", name);
		cJSON_AddStringToObject(call->json, "via", cc_routes[route]);
		cJSON_AddBoolToObject(call->json, "replaced", replaced);
	} else if (!err) {
		printf("%s %s. %s\n", replaced ? "Replaced" : "Loaded", name,
		       make_default ?
			       "It is the default for new connections." :
			       "A socket chooses it with TCP_CONGESTION, a route with congctl.");
	}
	return err;
}

static int require_cc(const char *path, const struct policy *policy)
{
	const char *task = policy->template->name;

	if (policy_is_cc(policy))
		return 0;
	return fail_input(
		"%s is a %s policy, and load takes congestion controls; %s",
		path, task,
		!strcmp(task, "tier") ?
			"run it with whet tier --policy" :
			"whet emit --format c writes it for your own program");
}

static int load_policy(struct invocation *call, enum cc_route route,
		       const char *name)
{
	const char *path = call->options.operands[0];
	struct diagnostics diagnostics = { 0 };
	struct buffer object = { 0 };
	struct gate_report report;
	const struct task_ops *ops;
	struct policy *policy;
	int err = policy_read(path, NULL, &policy);

	if (!err)
		err = require_cc(path, policy);
	if (!err)
		err = task_find(policy->template->name, &ops);
	if (!err)
		err = congestion_require(route);
	if (!err)
		err = run_gates(policy, ops, &report);
	if (!err)
		err = judge_gates(call, ops, &report);
	if (!err)
		err = object_for_route(policy, route, name, &object,
				       &diagnostics);
	diagnostics_print(&diagnostics, path);
	if (!err)
		err = install(call, &object, route, name);
	if (!err && call->json)
		gates_to_json(cJSON_AddArrayToObject(call->json, "gates"), ops,
			      &report);
	buffer_free(&object);
	policy_free(policy);
	return err;
}

/* An object knows its route, so --via can only confirm it. */
static int load_object(struct invocation *call, const char *name)
{
	const char *path = call->options.operands[0];
	const char *via = option_text(&call->options, "via");
	struct buffer object = { 0 };
	enum cc_route route;
	int err = cc_object_read(path, name, &object, &route);

	if (!err && via && strcmp(via, cc_routes[route]) != 0)
		err = fail_input(
			"%s was made for --via %s; emit it again with --via %s",
			path, cc_routes[route], via);
	if (!err)
		err = congestion_require(route);
	if (!err && option_text(&call->options, "default") &&
	    !option_text(&call->options, "force"))
		err = fail_rejected(
			"the gates cannot run on an object, so it is not made the default; check its policy with whet eval --gates, and add --force");
	if (!err)
		err = install(call, &object, route, name);
	if (!err && call->json)
		cJSON_AddArrayToObject(call->json, "gates");
	buffer_free(&object);
	return err;
}

static int run_load(struct invocation *call)
{
	const char *name = option_text(&call->options, "name");
	int route = ROUTE_STRUCT_OPS;

	if (require_option(call, "name", "--name lte") ||
	    congestion_check_name(name) ||
	    option_choice(&call->options, "via", cc_routes, &route))
		return ERR_INPUT;
	if (is_object_file(call->options.operands[0]))
		return load_object(call, name);
	return load_policy(call, route, name);
}

static const struct option_spec options[] = {
	{ "name", "NAME",
	  "what the kernel will call it; a policy that whet\nloaded under this name is replaced",
	  0, false },
	{ "default", NULL, "make it this network namespace's default", 0,
	  false },
	{ "force", NULL, "do that even if it fails a gate, or is an object", 0,
	  false },
	{ "via", "ROUTE",
	  "struct-ops, or module, which swaps it under open\nconnections (struct-ops; an object knows its own)",
	  0, false },
	{ 0 },
};

const struct verb load_verb = {
	.name = "load",
	.summary = "run a congestion control in the live kernel",
	.usage = "POLICY|OBJECT --name NAME [--via ROUTE] [--default]",
	.examples = "  sudo whet load run/best.c --name lte\n"
		    "  iperf3 -c server -C lte\n",
	.options = options,
	.min_operands = 1,
	.max_operands = 1,
	.run = run_load,
};
