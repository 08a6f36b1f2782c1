// SPDX-License-Identifier: MIT
#include <stdint.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "cli/verify_kernels.h"
#include "cli/verify_output.h"
#include "cli/verify_plan.h"
#include "loader/verify/baseline.h"
#include "loader/verify/batch.h"
#include "loader/verify/gates.h"
#include "loader/verify/result_json.h"
#include "report/legible.h"

static void verify_input(void *context, size_t index,
			 struct verify_result *result)
{
	const struct verify_plan *plan = context;
	struct verify_opts opts = plan->opts;
	struct buffer object = { 0 };

	opts.is_policy = plan->inputs.at[index].kind == INPUT_POLICY;
	if (verify_plan_build(plan, index, &object, result))
		verify_object(&object, &opts, result);
	buffer_free(&object);
}

static int verify_here(struct verify_plan *plan, struct verify_results *results)
{
	int err;

	/* So that Ctrl-C leaves no vmlinux.h behind. */
	interrupt_catch();
	err = verify_build_begin(&plan->build, &plan->inputs);
	if (!err)
		err = verify_batch(&plan->inputs, plan->jobs, verify_input,
				   plan, results);
	verify_build_end(&plan->build);
	return err;
}

/* Misspelt settings fail every format, so that no report shows a pass. */
static void judge(const struct verify_plan *plan,
		  struct verify_results *results)
{
	verify_settings_check_used(&plan->opts.settings, results);
	if (plan->max_insns)
		gate_max_insns(results, plan->max_insns);
	if (plan->has_baseline)
		gate_baseline(results, &plan->baseline, plan->tolerance);
}

static void print(const struct verify_plan *plan,
		  const struct verify_results *results, cJSON *json)
{
	if (plan->format != VERIFY_AS_GITHUB)
		verify_print_faults(results);
	switch (plan->format) {
	case VERIFY_AS_TEXT:
		verify_print_text(results);
		break;
	case VERIFY_AS_JSON:
		verify_results_to_json(results, json);
		legible_json(json);
		break;
	case VERIFY_AS_JUNIT:
		verify_print_junit(results);
		break;
	case VERIFY_AS_GITHUB:
		verify_print_github(results);
		break;
	}
}

static int run_verify(struct invocation *call)
{
	const char *save = option_text(&call->options, "save-baseline");
	struct verify_results results = { 0 };
	struct verify_plan plan;
	int err = verify_plan_read(call, &plan);

	if (!err && option_text(&call->options, "kernel"))
		err = verify_on_kernels(&plan, &results, call->json);
	else if (!err)
		err = verify_here(&plan, &results);
	if (!err) {
		judge(&plan, &results);
		print(&plan, &results, call->json);
		err = worse_error(verify_results_status(&results),
				  save ? verify_baseline_write(save, &results) :
					 0);
	}
	verify_results_free(&results);
	verify_plan_free(&plan);
	return err;
}

const struct verb verify_verb = {
	.name = "verify",
	.summary = "check policies, BPF C and BPF objects with the verifier",
	.usage = "[options] FILE|DIR...",
	.examples =
		"  sudo whet verify run/best.c\n"
		"  whet verify --kernel 6.1,6.12 policies/ filter.bpf.o\n"
		"  sudo whet verify -I include -D DEBUG filter.bpf.c\n"
		"  sudo whet verify build/ --map-size flows=1024 --global use_ipv6=true\n"
		"  sudo whet verify build/ --baseline verifier.json --tolerance 10% --format junit\n",
	.options = verify_options,
	.min_operands = 1,
	.max_operands = SIZE_MAX,
	.run = run_verify,
};
