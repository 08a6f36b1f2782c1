// SPDX-License-Identifier: MIT
#include "cli/cli.h"
#include "loader/congestion.h"
#include "loader/rollout.h"

static int run_confirm(struct invocation *call)
{
	const char *name = call->options.operands[0];
	int err = congestion_check_name(name) ?: rollout_confirm(name);

	if (!err && call->json)
		cJSON_AddStringToObject(call->json, "confirmed", name);
	else if (!err)
		printf("Confirmed %s. It stays loaded.\n", name);
	return err;
}

const struct verb confirm_verb = {
	.name = "confirm",
	.summary = "keep a policy that was loaded with --confirm-within",
	.usage = "NAME",
	.examples =
		"  sudo whet load run/best.c --name lte --default --confirm-within 5m\n"
		"  sudo whet confirm lte\n",
	.options = (const struct option_spec[]){ { 0 } },
	.min_operands = 1,
	.max_operands = 1,
	.run = run_confirm,
};
