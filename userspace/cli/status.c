// SPDX-License-Identifier: MIT
#include "cli/cli.h"
#include "cli/format.h"
#include "cli/status_output.h"

enum format {
	FORMAT_TEXT,
	FORMAT_JSON,
	FORMAT_PROMETHEUS,
};

static const char *const formats[] = { "text", "json", "prometheus", NULL };

static int run_status(struct invocation *call)
{
	int format = read_format(call, formats), err;
	struct status status;

	if (format < 0)
		return format;
	err = status_read(&status);
	if (!err && format == FORMAT_JSON)
		status_to_json(&status, call->json);
	else if (!err && format == FORMAT_PROMETHEUS)
		status_print_prometheus(&status);
	else if (!err)
		status_print(&status);
	status_free(&status);
	return err;
}

static const struct option_spec options[] = {
	{ "format", "FORMAT", "text, json or prometheus (text)", 0, false },
	{ 0 },
};

const struct verb status_verb = {
	.name = "status",
	.summary = "show the policies in the kernel, and how their flows fare",
	.usage = "[--format FORMAT]",
	.examples = "  sudo whet status\n"
		    "  sudo whet status --format prometheus\n",
	.options = options,
	.run = run_status,
};
