// SPDX-License-Identifier: MIT
#include "cli/cli.h"

/* The build takes it from debian/changelog. */
extern const char whet_version[];

static int run_version(struct invocation *call)
{
	if (call->json)
		cJSON_AddStringToObject(call->json, "version", whet_version);
	else
		printf("whet %s\n", whet_version);
	return 0;
}

const struct verb version_verb = {
	.name = "version",
	.summary = "print whet's version",
	.usage = "[-j]",
	.examples = "  whet version -j\n"
		    "  whet --version\n",
	.options = (const struct option_spec[]){ { 0 } },
	.run = run_version,
};
