// SPDX-License-Identifier: MIT
#include "base/error.h"
#include "cli/cli.h"

static int run(struct invocation *call)
{
	return fail_machine("this verb is not built");
}

const struct verb trace_record_verb = {
	.name = "trace record",
	.summary = "record a program's page accesses",
	.usage = "",
	.examples = "",
	.options = (const struct option_spec[]){ { 0 } },
	.takes_command = true,
	.run = run,
};
