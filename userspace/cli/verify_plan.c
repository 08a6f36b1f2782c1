// SPDX-License-Identifier: MIT
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "cli/format.h"
#include "cli/task_of_policy.h"
#include "cli/verify_plan.h"
#include "loader/verify/baseline.h"
#include "loader/verify/remarks.h"
#include "loader/verify/sections.h"

#define MAX_TOLERANCE 10000

static const char *const formats[] = { "text", "json", "junit", "github",
				       NULL };

/* A macro's value or a flag may have commas, so those are not lists. */
const struct option_spec verify_options[] = {
	{ "include", "DIR", "a folder of headers, for BPF C; repeatable", 'I',
	  false },
	{ "define", "NAME[=VALUE]", "a macro, for BPF C; repeatable", 'D',
	  false },
	{ "cflag", "FLAG", "any other flag for clang; repeatable", 0, false },
	{ "global", "NAME=VALUE", "set a global variable, as its loader would",
	  0, true },
	{ "map-size", "NAME=N", "set a map's max_entries", 0, true },
	{ "settings", "FILE", "such lines, under [globals] and [maps]", 0,
	  true },
	{ "type", "SECTION",
	  "for programs whose own section tells no type,\nsuch as xdp or tc", 0,
	  false },
	{ "kernel", "KERNEL",
	  "verify in a guest, without root: a bzImage, or\nDebian's kernel such as 6.1; repeatable",
	  0, true },
	{ "kernel-timeout", "TIME", "for each guest (10m, and 90s to boot)", 0,
	  false },
	{ "max-insns", "N",
	  "fail a program for which the verifier processes\nmore instructions",
	  0, false },
	{ "save-baseline", "FILE", "keep each program's figures", 0, false },
	{ "baseline", "FILE",
	  "fail a program that needs more instructions\nthan it did there", 0,
	  false },
	{ "tolerance", "P%", "by more than this (0%)", 0, false },
	{ "format", "FORMAT", "text, json, junit or github (text)", 0, false },
	{ "log", NULL, "give the verifier's full log too", 'v', false },
	{ "log-level", "N", "1 or 2: the log of the failing path, or of all", 0,
	  false },
	{ "via", "ROUTE",
	  "which program to check for a congestion control:\nstruct-ops or module (struct-ops)",
	  0, false },
	TASK_OPTION,
	JOBS_OPTION,
	{ 0 },
};

static void advise(const struct policy *policy, const char *path)
{
	for (const struct task_ops *const *task = builtin_tasks; *task; task++)
		if ((*task)->advise &&
		    !strcmp((*task)->name, policy->template->name))
			(*task)->advise(policy, path);
}

static void add_flags(const struct options *options, const char *name,
		      const char *prefix, struct verify_build *build)
{
	const char *text;

	for (size_t i = 0; (text = option_item(options, name, i)); i++)
		words_add(&build->flags, xasprintf("%s%s", prefix, text));
}

static int read_build(const struct options *options, struct verify_build *build)
{
	const char *task = option_text(options, "task");
	const struct task_ops *ops;
	int route = ROUTE_STRUCT_OPS;

	if (option_choice(options, "via", cc_routes, &route))
		return ERR_INPUT;
	build->via = option_text(options, "via");
	build->route = route;
	build->advise = advise;
	add_flags(options, "include", "-I", build);
	add_flags(options, "define", "-D", build);
	add_flags(options, "cflag", "", build);
	return task ? task_find(task, &ops) : 0;
}

/* Files come first, so that the command line overrides them. */
static int read_settings(const struct options *options,
			 struct verify_settings *settings)
{
	const char *text;

	for (size_t i = 0; (text = option_item(options, "settings", i)); i++)
		if (verify_settings_read(settings, text))
			return ERR_INPUT;
	for (size_t i = 0; (text = option_item(options, "global", i)); i++)
		if (verify_settings_add(settings, SETTING_GLOBAL, text,
					"--global"))
			return ERR_INPUT;
	for (size_t i = 0; (text = option_item(options, "map-size", i)); i++)
		if (verify_settings_add(settings, SETTING_MAP_SIZE, text,
					"--map-size"))
			return ERR_INPUT;
	return 0;
}

static int read_opts(const struct options *options, struct verify_opts *opts)
{
	s64 level = !!option_text(options, "log");

	if (option_integer(options, "log-level", QUANTITY_COUNT, 1, 2, &level))
		return ERR_INPUT;
	opts->log_level = (int)level;
	opts->type = option_text(options, "type");
	remarks_restart();
	if (opts->type && !section_is_known(opts->type))
		return fail_input(
			"--type: libbpf knows no section \"%s\"; give one such as xdp, tc, kprobe or cgroup_skb/ingress",
			opts->type);
	return read_settings(options, &opts->settings);
}

static int read_gates(const struct options *options, struct verify_plan *plan)
{
	const char *baseline = option_text(options, "baseline");
	const char *tolerance = option_text(options, "tolerance");
	const char *save = option_text(options, "save-baseline");

	if (save && verify_baseline_check_target(save))
		return ERR_INPUT;
	if (option_integer(options, "max-insns", QUANTITY_COUNT, 1, INT_MAX,
			   &plan->max_insns))
		return ERR_INPUT;
	if (tolerance && !baseline)
		return fail_input("--tolerance needs --baseline");
	if (tolerance && strcmp(tolerance, "0") != 0 &&
	    option_real(options, "tolerance", QUANTITY_FRACTION, 0,
			MAX_TOLERANCE, &plan->tolerance))
		return ERR_INPUT;
	plan->has_baseline = baseline;
	return baseline ? verify_baseline_read(baseline, &plan->baseline) : 0;
}

static void read_inputs(const struct options *options,
			struct verify_inputs *inputs)
{
	const char *folder;

	for (size_t i = 0; (folder = option_item(options, "include", i)); i++)
		words_add(&inputs->header_folders, xstrdup(folder));
	for (size_t i = 0; i < options->nr_operands; i++)
		verify_inputs_add(inputs, options->operands[i]);
}

int verify_plan_read(struct invocation *call, struct verify_plan *plan)
{
	const struct options *options = &call->options;
	int format = read_format(call, formats), err;

	*plan = (struct verify_plan){ .options = options };
	if (format < 0)
		return format;
	plan->format = format;
	if (option_text(options, "kernel-timeout") &&
	    !option_text(options, "kernel"))
		return fail_input("--kernel-timeout needs --kernel");
	err = read_jobs(call, &plan->jobs);
	if (!err)
		err = read_build(options, &plan->build);
	if (!err)
		err = read_opts(options, &plan->opts);
	if (!err)
		err = read_gates(options, plan);
	if (!err)
		read_inputs(options, &plan->inputs);
	return err;
}

bool verify_plan_build(const struct verify_plan *plan, size_t index,
		       struct buffer *object, struct verify_result *result)
{
	const struct verify_input *input = &plan->inputs.at[index];

	/* Only --task can fail, and that was tried when the plan was read. */
	if (input->kind == INPUT_POLICY)
		mount_task_of_policy(plan->options, input->path);
	return verify_build_object(&plan->build, input, object, result);
}

void verify_plan_free(struct verify_plan *plan)
{
	words_free(&plan->build.flags);
	verify_inputs_free(&plan->inputs);
	verify_settings_free(&plan->opts.settings);
	verify_results_free(&plan->baseline);
}
