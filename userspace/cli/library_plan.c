// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/sandbox.h"
#include "base/text.h"
#include "cli/library_plan.h"
#include "cli/search_plan.h"

#define OF_A_SEARCH "time candidates plateau from strategy tune seed"

/* As whet search would, so that a mistake does not wait for a job to start. */
static int read_search(const struct invocation *call, struct growth_plan *plan)
{
	const struct option_spec *of_models[] = { llm_options, NULL };
	struct invocation search = { .task = call->task };
	struct plan checked = { 0 };
	int err;

	for (size_t i = 0; i < call->options.nr_values; i++) {
		const struct option_value *value = &call->options.values[i];

		if (name_is_listed(OF_A_SEARCH, value->name) ||
		    option_find(of_models, value->name))
			options_add(&search.options, value->name, value->text);
	}
	err = plan_read(&search, &checked);
	llm_settings_free(&checked.llm);
	plan->search = search.options;
	plan->growth.seed = checked.split_seed;
	plan->growth.orders.options = &plan->search;
	plan->growth.orders.time_us = checked.search.limits.time_us;
	return err;
}

static int read_executor(const struct options *o, struct growth_plan *plan)
{
	struct search_orders *orders = &plan->growth.orders;
	const char *name = option_text(o, "executor") ?: "local";
	int err;

	plan->arguments = xcalloc(o->nr_values + 1, sizeof(*plan->arguments));
	for (size_t i = 0;
	     (plan->arguments[i] = option_item(o, "slurm-option", i));)
		i++;
	orders->arguments = plan->arguments;
	if (*plan->arguments && !strcmp(name, "local"))
		return fail_input("--slurm-option needs --executor slurm");
	err = executor_find(name, &orders->executor);
	return err ?: orders->executor->check();
}

/* Only searches need them, and a user's evaluator also runs from here. */
static void take_keys(struct growth_plan *plan)
{
	static const char *const names[] = { OPENAI_KEY_VARIABLE,
					     ANTHROPIC_KEY_VARIABLE,
					     ANTHROPIC_TOKEN_VARIABLE };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		const char *key = getenv(names[i]);

		if (key && option_text(&plan->search, "llm"))
			options_add(&plan->keys, names[i], key);
	}
	wipe_api_keys();
	plan->growth.orders.secrets = &plan->keys;
}

int growth_plan_read(const struct invocation *call, struct growth_plan *plan)
{
	const struct options *options = &call->options;
	struct growth *growth = &plan->growth;
	s64 clusters = 0;
	int err;

	*plan = (struct growth_plan){ .growth.ops = call->task,
				      .growth.given = options };
	if (read_jobs(call, &growth->jobs) ||
	    option_integer(options, "clusters", QUANTITY_COUNT, 1, MAX_ISLANDS,
			   &clusters))
		return ERR_INPUT;
	growth->clusters = clusters;
	growth->orders.jobs = option_text(options, "jobs") ? growth->jobs : 0;
	err = read_search(call, plan);
	take_keys(plan);
	return err ? err : read_executor(options, plan);
}

void growth_plan_free(struct growth_plan *plan)
{
	options_free(&plan->search);
	options_free(&plan->keys);
	free(plan->arguments);
}
