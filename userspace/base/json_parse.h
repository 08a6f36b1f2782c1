/* SPDX-License-Identifier: MIT */
/* JSON files that people keep, and may have edited. */
#ifndef WHET_BASE_JSON_PARSE_H
#define WHET_BASE_JSON_PARSE_H

#include <cJSON.h>

/* All of @text as one document. Silent: NULL, with the fault's @line. */
cJSON *json_parse(const char *text, int *line);

#endif
