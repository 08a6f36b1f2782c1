// SPDX-License-Identifier: MIT
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "base/sandbox.h"
#include "cli/cli.h"
#include "cli/roster.h"
#include "cli/tier_output.h"
#include "tasks/tier/live/preflight.h"
#include "tasks/tier/recording/recording.h"

static int read_program(const struct options *options, struct live_plan *plan)
{
	s64 pid = 0;

	if (option_integer(options, "pid", QUANTITY_COUNT, 1, INT_MAX, &pid))
		return ERR_INPUT;
	if (pid && options->command)
		return fail_input("give --pid or a command, not both");
	if (!pid && !options->command)
		return fail_input(
			"the program is missing; end with -- COMMAND, or give --pid");
	plan->pid = (pid_t)pid;
	plan->command = options->command;
	return preflight_program(plan);
}

static int read_policy(const struct invocation *call, struct roster *roster)
{
	const struct options *options = &call->options;
	const struct task_ops *ops;

	if (require_option(call, "policy", "--policy run/best.c") ||
	    task_find("tier", &ops))
		return ERR_INPUT;
	if (option_item(options, "policy", 1) ||
	    !strcmp(option_text(options, "policy"), "all"))
		return fail_input(
			"--policy: give one; \"whet eval tier --on machine\" compares several");
	return roster_open_live(roster, ops, options, "policy");
}

static int place(struct invocation *call, const struct live_plan *plan)
{
	struct live_result result;
	int err;

	/* The command could read them in whet's /proc/PID/environ. */
	wipe_api_keys();
	interrupt_catch();
	err = live_run(plan, &result);
	if (!result.has_started)
		return err;
	tier_print_result(plan, &result, call->json);
	/* Ctrl-C reaches the command too: that is no failure of it. */
	if (result.status && !interrupted())
		err = worse_error(err, fail_rejected("%s failed with status %d",
						     plan->command[0],
						     result.status));
	if (err)
		cJSON_AddStringToObject(call->json, "error", last_error());
	return err;
}

/* The tracker reads its own options again, but only once the nodes are good. */
static int read_tiers(const struct options *options, struct live_plan *plan,
		      struct cost_model *model)
{
	enum tier_source source = SOURCE_ANY;
	u64 page_size = 0;
	int err;

	if (fast_size_read(options, &plan->fast) ||
	    source_option(options, &source) ||
	    page_size_option(options, &page_size) ||
	    cost_model_read(options, model))
		return ERR_INPUT;
	err = read_program(options, plan);
	if (err == ERR_INPUT)
		return err;
	return worse_error(err, nodes_read(options, &plan->near_node,
					   &plan->far_node));
}

static int run_tier(struct invocation *call)
{
	struct roster roster = { 0 };
	struct cost_model model;
	struct live_plan plan = {
		.options = &call->options,
		.model = &model,
		.output_fd = call->json ? STDERR_FILENO : STDOUT_FILENO,
		.progress = isatty(STDERR_FILENO) ? tier_show_progress : NULL,
	};
	int err = read_policy(call, &roster);

	if (err != ERR_INPUT)
		err = worse_error(err, read_tiers(plan.options, &plan, &model));
	plan.contender = roster.contenders;
	if (!err)
		err = place(call, &plan);
	roster_close(&roster);
	return err;
}

static const struct option_spec options[] = {
	{ "policy", "POLICY", "a file, a seed, or a baseline such as arms", 0,
	  false },
	NODE_OPTIONS,
	FAST_OPTION,
	{ "pid", "PID", "follow this process, in place of a command", 0,
	  false },
	TRACKER_OPTIONS,
	COST_OPTION,
	{ 0 },
};

const struct verb tier_verb = {
	.name = "tier",
	.summary = "run a program with its pages placed by a policy",
	.usage =
		"--policy POLICY --near NODE --far NODE --fast SIZE|P% (-- COMMAND | --pid PID)",
	.examples =
		"  sudo whet tier --policy run/best.c --near 0 --far 1 --fast 25% -- ./app\n"
		"  sudo whet tier --policy arms --near 0 --far 1 --fast 4GiB --pid 4242\n",
	.options = options,
	.takes_command = true,
	.run = run_tier,
};
