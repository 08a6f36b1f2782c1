/* SPDX-License-Identifier: MIT */
/* Text from anyone, made safe to show in a terminal or a browser. */
#ifndef WHET_REPORT_LEGIBLE_H
#define WHET_REPORT_LEGIBLE_H

#include <cJSON.h>

/*
 * A copy of @text, to be freed, in valid UTF-8. Tabs and newlines are kept;
 * other controls, and marks that reorder text, become visible signs.
 */
char *legible(const char *text);
/* Likewise for every string in @json, in place. */
void legible_json(cJSON *json);

#endif
