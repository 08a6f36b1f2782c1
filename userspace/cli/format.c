// SPDX-License-Identifier: MIT
#include "base/error.h"
#include "cli/format.h"

enum {
	AS_TEXT,
	AS_JSON,
};

int read_format(struct invocation *call, const char *const *formats)
{
	int format = call->json ? AS_JSON : AS_TEXT;

	if (option_choice(&call->options, "format", formats, &format))
		return ERR_INPUT;
	if (call->json && format != AS_JSON)
		return fail_input("-j and --format %s contradict; give one",
				  formats[format]);
	if (!call->json && format == AS_JSON)
		call->json = cJSON_CreateObject();
	return format;
}
