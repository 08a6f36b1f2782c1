// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/error.h"
#include "cli/library_output.h"
#include "cli/library_plan.h"
#include "instance/library_task.h"
#include "report/library_page.h"
#include "report/result.h"
#include "search/llm/settings.h"

typedef int grower_fn(const char *folder, struct growth *growth);

/* The library is saved by now, and "whet report" can make up for a failure. */
static void renew_page(const struct library *library)
{
	char *path = xasprintf("%s/" REPORT_FILE, library->folder);

	if (!library_page_write(library, path))
		log_note("Wrote %s.", path);
	free(path);
}

/* @library gets the result, as it was saved. Free it even after a failure. */
static int grow(struct growth *growth, const char *folder, grower_fn *how,
		struct library *library)
{
	int err = how(folder, growth) ?: library_read(folder, library);

	if (!err && growth->nr_added)
		renew_page(library);
	return err;
}

static void add_count(struct invocation *call, const struct growth *growth)
{
	if (call->json)
		cJSON_AddNumberToObject(call->json, "added",
					(double)growth->nr_added);
}

static int grow_and_show(struct invocation *call, const char *folder,
			 grower_fn *how)
{
	struct library library = { 0 };
	struct growth_plan plan;
	int err = growth_plan_read(call, &plan);

	if (!err)
		err = grow(&plan.growth, folder, how, &library);
	if (!err) {
		show_library(call, &library);
		add_count(call, &plan.growth);
	}
	library_free(&library);
	growth_plan_free(&plan);
	return err;
}

static int run_build(struct invocation *call)
{
	if (require_option(call, "output", "-o library"))
		return ERR_INPUT;
	return grow_and_show(call, option_text(&call->options, "output"),
			     library_build);
}

static int run_add(struct invocation *call)
{
	return grow_and_show(call, call->options.operands[0], library_add);
}

static int run_list(struct invocation *call)
{
	struct library library;
	int err = library_read(call->options.operands[0], &library);

	if (!err)
		show_library(call, &library);
	library_free(&library);
	return err;
}

static int portray_one(struct survey *survey, const struct library *library,
		       struct portrait *portrait)
{
	if (survey->count > 1)
		return fail_input("--%s: pick takes one workload at a time",
				  survey->option);
	return survey_portray(survey, survey_input(survey, 0), portrait) ?:
		       library_check_features(library, survey->features,
					      survey->nr_features);
}

static int pick(struct invocation *call, struct growth *growth,
		struct library *library, struct survey *survey)
{
	const char *input = survey_input(survey, 0);
	struct portrait portrait = { 0 };
	int err = portray_one(survey, library, &portrait);
	struct match match = library_nearest(library, &portrait);

	if (!err && match.is_new && option_text(&call->options, "search")) {
		log_note("%s is new, at a distance of %.2f.", input,
			 match.distance);
		library_free(library);
		growth->only_new = true;
		err = grow(growth, call->options.operands[0], library_add,
			   library);
		if (!err)
			match = library_nearest(library, &portrait);
	}
	if (!err) {
		show_pick(call, library, input, &match);
		add_count(call, growth);
	}
	free(portrait.glimpses);
	return err;
}

static int run_pick(struct invocation *call)
{
	struct library library = { 0 };
	struct survey survey = { 0 };
	struct growth_plan plan;
	int err = growth_plan_read(call, &plan);

	if (!err)
		err = library_read(call->options.operands[0], &library);
	if (!err)
		err = survey_open(&survey, call->task, &call->options, &library,
				  plan.growth.jobs);
	if (!err)
		err = pick(call, &plan.growth, &library, &survey);
	survey_close(&survey);
	library_free(&library);
	growth_plan_free(&plan);
	return err;
}

/* The options cannot be parsed without the task, so any word may be LIB. */
static int task_of_library(char **argv, const struct task_ops **ops)
{
	const char *folder = *argv && **argv != '-' ? *argv : NULL;
	struct library library;
	int err;

	for (; !folder && *argv; argv++)
		if (is_library(*argv))
			folder = *argv;
	if (!folder)
		return fail_input(
			"the library is missing; give its folder before the options");
	err = library_read(folder, &library);
	if (!err)
		err = library_find_task(&library, ops);
	library_free(&library);
	return err;
}

const struct verb library_build_verb = {
	.name = "library build",
	.summary = "cluster workloads, and find a policy for each cluster",
	.usage = "TASK INSTANCE -o LIB [options]",
	.examples =
		"  whet library build cache --trace web.csv,db.csv,cdn.zst --capacity 10% -o lib\n"
		"  whet library build cc --link lte.trace,wifi.csv,100mbit --clusters 2 \\\n"
		"      --time 5m --executor slurm -o links\n",
	.options =
		(const struct option_spec[]){
			{ "output", "LIB", "a new folder for the library", 'o',
			  false },
			CLUSTERS_OPTION,
			GROWTH_OPTIONS,
			{ 0 },
		},
	.more_options = llm_options,
	.takes_task = true,
	.run = run_build,
};

const struct verb library_pick_verb = {
	.name = "library pick",
	.summary = "name a library's policy for a workload, or call it new",
	.usage = "LIB INSTANCE [--search [options]]",
	.examples =
		"  whet library pick lib --trace today.csv\n"
		"  whet library pick links --link train.trace --search --time 2m\n",
	.options =
		(const struct option_spec[]){
			{ "search", NULL,
			  "if it is new, add it, with the options below", 0,
			  false },
			GROWTH_OPTIONS,
			{ 0 },
		},
	.more_options = llm_options,
	.find_task = task_of_library,
	.min_operands = 1,
	.max_operands = 1,
	.run = run_pick,
};

const struct verb library_add_verb = {
	.name = "library add",
	.summary = "find policies for new workloads, and add them",
	.usage = "LIB INSTANCE [options]",
	.examples = "  whet library add lib --trace backup.csv --time 30s\n",
	.options = (const struct option_spec[]){ CLUSTERS_OPTION,
						 GROWTH_OPTIONS,
						 { 0 } },
	.more_options = llm_options,
	.find_task = task_of_library,
	.min_operands = 1,
	.max_operands = 1,
	.run = run_add,
};

const struct verb library_list_verb = {
	.name = "library list",
	.summary = "show a library's instances and their policies",
	.usage = "LIB",
	.examples = "  whet library list lib\n",
	.options = (const struct option_spec[]){ { 0 } },
	.min_operands = 1,
	.max_operands = 1,
	.run = run_list,
};
