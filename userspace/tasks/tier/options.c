// SPDX-License-Identifier: MIT
#include "base/error.h"
#include "tasks/tier/machine/machine.h"

#define MAX_RECORDINGS 1000

const struct option_spec tier_options[] = {
	{ "trace", "LIST", "recordings, from \"whet trace record tier\"", 0,
	  true },
	FAST_OPTION,
	COST_OPTION,
	{ "objective", "O", "time, or a formula over the metrics (time)", 0,
	  false },
	MACHINE_OPTIONS,
	{ 0 },
};

static int read_recordings(struct tier_task *tier,
			   const struct options *options)
{
	const char *path;
	int err = 0;

	if (!option_text(options, "trace") &&
	    !option_text(options, OPTION_COMMAND))
		return fail_input(
			"--trace is missing; make a recording with: whet trace record tier -o FILE -- COMMAND");
	if (option_item(options, "trace", MAX_RECORDINGS))
		return fail_input("more than %d recordings", MAX_RECORDINGS);
	while (!err &&
	       (path = option_item(options, "trace", tier->nr_recordings)))
		err = tier_add_recording(tier, path);
	return err;
}

int tier_read_options(struct tier_task *tier, const struct options *options)
{
	int err = fast_size_read(options, &tier->fast);

	if (!err)
		err = cost_model_read(options, &tier->model);
	if (!err)
		err = tier_machine_open(options, tier);
	if (!err)
		err = tier_choose_objective(tier,
					    option_text(options, "objective"));
	return err ? err : read_recordings(tier, options);
}
