// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/cgroup.h"
#include "base/error.h"
#include "base/json.h"
#include "base/process.h"
#include "cli/cli.h"
#include "cli/results.h"
#include "loader/congestion.h"
#include "loader/health.h"
#include "loader/rollout.h"
#include "policy/parse.h"
#include "report/legible.h"

#define LONGEST_WAIT_US (USEC_PER_SEC * 3600 * 24 * 30)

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

static void add_plan(const struct invocation *call,
		     const struct rollout_plan *plan)
{
	cJSON *cgroups = cJSON_AddArrayToObject(call->json, "cgroups");

	for (size_t i = 0; i < plan->nr_cgroups; i++) {
		cJSON *item = json_push_object(cgroups);

		legible_json(cJSON_AddStringToObject(item, "path",
						     option_item(&call->options,
								 "cgroup", i)));
		cJSON_AddNumberToObject(item, "share", plan->share);
	}
	if (plan->confirm_within_us)
		cJSON_AddNumberToObject(call->json, "confirm_within_s",
					(double)plan->confirm_within_us /
						USEC_PER_SEC);
}

static void print_plan(const struct invocation *call,
		       const struct rollout_plan *plan, const char *name,
		       bool replaced)
{
	printf("%s %s.", replaced ? "Replaced" : "Loaded", name);
	if (plan->make_default)
		printf(" It is the default for new connections.");
	else if (!plan->nr_cgroups && replaced)
		printf(" It gets the connections that the old version would have.");
	else if (!plan->nr_cgroups)
		printf(" A socket chooses it with TCP_CONGESTION, a route with congctl.");
	putchar('\n');
	for (size_t i = 0; i < plan->nr_cgroups; i++)
		printf("It gets %s of the new connections of %s.\n",
		       quantity_format(QUANTITY_FRACTION, plan->share).text,
		       option_item(&call->options, "cgroup", i));
	if (plan->confirm_within_us)
		printf("This is undone in %s, unless you run: whet confirm %s\n",
		       quantity_format(QUANTITY_TIME,
				       (double)plan->confirm_within_us)
			       .text,
		       name);
}

static int set_watchdog(const char *path, const struct rollout_plan *plan,
			struct buffer *object)
{
	double share = plan->watchdog_share;

	if (share < 0 || health_set_share(object, share) || share == 0)
		return 0;
	return fail_input(
		"%s is from a release without a watchdog; emit it again, or leave out --watchdog",
		path);
}

static int install(struct invocation *call, const struct rollout_plan *plan,
		   struct buffer *object, enum cc_route route, const char *name)
{
	struct diagnostics diagnostics = { 0 };
	bool replaced;
	int err = set_watchdog(call->options.operands[0], plan, object);

	if (!err)
		err = rollout_load(object, plan, &replaced, &diagnostics);
	diagnostics_print(&diagnostics, call->options.operands[0]);
	if (!err && call->json) {
		cJSON_AddStringToObject(call->json, "name", name);
		cJSON_AddStringToObject(call->json, "via", cc_routes[route]);
		cJSON_AddBoolToObject(call->json, "replaced", replaced);
		add_plan(call, plan);
	} else if (!err) {
		print_plan(call, plan, name, replaced);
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

static int load_policy(struct invocation *call, const struct rollout_plan *plan,
		       enum cc_route route, const char *name)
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
		err = install(call, plan, &object, route, name);
	if (!err && call->json)
		gates_to_json(cJSON_AddArrayToObject(call->json, "gates"), ops,
			      &report);
	buffer_free(&object);
	policy_free(policy);
	return err;
}

/* An object knows its route, so --via can only confirm it. */
static int load_object(struct invocation *call, const struct rollout_plan *plan,
		       const char *name)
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
		err = install(call, plan, &object, route, name);
	if (!err && call->json)
		cJSON_AddArrayToObject(call->json, "gates");
	buffer_free(&object);
	return err;
}

static int read_watchdog(const struct options *options, double *share)
{
	const char *text = option_text(options, "watchdog");

	*share = text ? 0 : -1;
	if (!text || !strcmp(text, "off") ||
	    (quantity_parse(QUANTITY_FRACTION, text, share) && *share > 0 &&
	     *share <= 1))
		return 0;
	return fail_input(
		"--watchdog: \"%s\" is neither off nor a share above 0%% and up to 100%%",
		text);
}

static int read_plan(const struct options *options, struct rollout_plan *plan)
{
	const char *path;

	plan->make_default = option_text(options, "default");
	plan->share = 1;
	if (read_watchdog(options, &plan->watchdog_share) ||
	    option_real(options, "share", QUANTITY_FRACTION, 0, 1,
			&plan->share) ||
	    option_integer(options, "confirm-within", QUANTITY_TIME,
			   USEC_PER_MSEC, LONGEST_WAIT_US,
			   &plan->confirm_within_us))
		return ERR_INPUT;
	if (option_text(options, "share") && !option_text(options, "cgroup"))
		return fail_input(
			"--share is of a cgroup's connections; add --cgroup PATH");
	if (plan->share < 1 && plan->make_default)
		log_warning(
			"--default gives it every connection of this network namespace, whatever --share says");
	while ((path = option_item(options, "cgroup", plan->nr_cgroups))) {
		int fd = cgroup_open(path);

		if (fd < 0)
			return fd;
		*ARRAY_PUSH(plan->cgroup_fds, plan->nr_cgroups) = fd;
	}
	return 0;
}

static int run_load(struct invocation *call)
{
	const char *name = option_text(&call->options, "name");
	struct rollout_plan plan = { 0 };
	int route = ROUTE_STRUCT_OPS, err;

	if (require_option(call, "name", "--name lte") ||
	    congestion_check_name(name) ||
	    option_choice(&call->options, "via", cc_routes, &route))
		return ERR_INPUT;
	err = read_plan(&call->options, &plan);
	if (!err)
		err = is_object_file(call->options.operands[0]) ?
			      load_object(call, &plan, name) :
			      load_policy(call, &plan, route, name);
	for (size_t i = 0; i < plan.nr_cgroups; i++)
		close(plan.cgroup_fds[i]);
	free(plan.cgroup_fds);
	return err;
}

static const struct option_spec options[] = {
	{ "name", "NAME",
	  "what the kernel will call it; a policy that whet\nloaded under this name is replaced",
	  0, false },
	{ "default", NULL, "make it this network namespace's default", 0,
	  false },
	{ "force", NULL, "do that even if it fails a gate, or is an object", 0,
	  false },
	{ "cgroup", "PATH",
	  "give it to the new connections of this cgroup, and\nof those below it",
	  0, true },
	{ "share", "P%", "only to this share of them (100%)", 0, false },
	{ "confirm-within", "TIME",
	  "undo the load unless whet confirm follows in time", 0, false },
	{ "watchdog", "P%|off",
	  "every flow goes to Reno once it has harmed this\nshare of them (30%); off only counts",
	  0, false },
	{ "via", "ROUTE",
	  "struct-ops, or module, which swaps it under open\nconnections (struct-ops; an object knows its own)",
	  0, false },
	{ 0 },
};

const struct verb load_verb = {
	.name = "load",
	.summary = "run a congestion control in the live kernel",
	.usage =
		"POLICY|OBJECT --name NAME [--via ROUTE] [--default] [--cgroup PATH [--share P%]] [--confirm-within TIME]",
	.examples =
		"  sudo whet load run/best.c --name lte\n"
		"  iperf3 -c server -C lte\n"
		"  sudo whet load lte.bpf.o --name lte --cgroup /system.slice/nginx.service \\\n"
		"      --share 10% --confirm-within 5m\n",
	.options = options,
	.min_operands = 1,
	.max_operands = 1,
	.run = run_load,
};
