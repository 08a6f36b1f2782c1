// SPDX-License-Identifier: MIT
#include "base/error.h"
#include "cli/cli.h"

static int run(struct invocation *call)
{
	return fail_machine("this verb is not built");
}

const struct verb tier_verb = {
	.name = "tier",
	.summary = "run a program with its pages placed by a policy",
	.usage = "",
	.examples = "",
	.options = (const struct option_spec[]){ { 0 } },
	.takes_command = true,
	.run = run,
};
