/* SPDX-License-Identifier: MIT */
/* What "whet tier" tells of a run. */
#ifndef WHET_CLI_TIER_OUTPUT_H
#define WHET_CLI_TIER_OUTPUT_H

#include "tasks/tier/live/runner.h"

/* One line of a terminal, written over and over. */
void tier_show_progress(const struct live_result *result);
/* Into @json, or without one to stdout. */
void tier_print_result(const struct live_plan *plan,
		       const struct live_result *result, cJSON *json);

#endif
