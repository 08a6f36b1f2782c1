// SPDX-License-Identifier: MIT
#include "base/error.h"
#include "cli/cli.h"
#include "cli/status_output.h"

enum format {
	FORMAT_TEXT,
	FORMAT_JSON,
	FORMAT_PROMETHEUS,
};

static const char *const formats[] = { "text", "json", "prometheus", NULL };

static int read_format(struct invocation *call, int *format)
{
	*format = call->json ? FORMAT_JSON : FORMAT_TEXT;
	if (option_choice(&call->options, "format", formats, format))
		return ERR_INPUT;
	if (call->json && *format != FORMAT_JSON)
		return fail_input(
			"-j and --format %s both want the standard output; give one of them",
			formats[*format]);
	if (!call->json && *format == FORMAT_JSON)
		call->json = cJSON_CreateObject();
	return 0;
}

static int run_status(struct invocation *call)
{
	struct status status;
	int format, err;

	if (read_format(call, &format))
		return ERR_INPUT;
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
