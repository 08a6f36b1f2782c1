// SPDX-License-Identifier: MIT
#include "cli/cli.h"
#include "loader/congestion.h"
#include "loader/rollout.h"

static int run_unload(struct invocation *call)
{
	const char *name = call->options.operands[0];
	int err = congestion_check_name(name);

	if (!err)
		err = rollout_unload(name);
	if (!err && call->json)
		cJSON_AddStringToObject(call->json, "unloaded", name);
	else if (!err)
		printf("Unloaded %s. Its open connections now run Reno.\n",
		       name);
	return err;
}

const struct verb unload_verb = {
	.name = "unload",
	.summary = "remove a loaded policy, and turn its flows to Reno",
	.usage = "NAME",
	.examples = "  sudo whet unload lte\n",
	.options = (const struct option_spec[]){ { 0 } },
	.min_operands = 1,
	.max_operands = 1,
	.run = run_unload,
};
