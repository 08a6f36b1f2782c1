// SPDX-License-Identifier: MIT
#include "base/json_parse.h"
#include "base/types.h"

cJSON *json_parse(const char *text, int *line)
{
	const char *fault = text;
	cJSON *document = cJSON_ParseWithOpts(text, &fault, true);

	for (*line = 1; !document && *text && text < fault; text++)
		*line += *text == '\n';
	return document;
}
