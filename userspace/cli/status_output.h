/* SPDX-License-Identifier: MIT */
/* What "whet status" prints, in each of its formats. */
#ifndef WHET_CLI_STATUS_OUTPUT_H
#define WHET_CLI_STATUS_OUTPUT_H

#include <cJSON.h>

#include "loader/status.h"

/* status_words.c: what all of the formats call things. */
extern const char *const watchdog_state_names[];
extern const char *const fault_names[CC_NR_FAULTS];
extern const char *const decider_names[CC_NR_DECIDERS];
/* Why the watchdog tripped, to be freed. */
char *trip_reason(const struct cc_health *state);

/* status_text.c */
void status_print(const struct status *status);
/* status_json.c */
void status_to_json(const struct status *status, cJSON *json);
/* status_prometheus.c */
void status_print_prometheus(const struct status *status);

#endif
