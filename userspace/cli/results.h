/* SPDX-License-Identifier: MIT */
/* Outcomes and gates as JSON and as rows of a table. */
#ifndef WHET_CLI_RESULTS_H
#define WHET_CLI_RESULTS_H

#include <cJSON.h>

#include "cli/table.h"
#include "tasks/contest.h"

/* Add "interval": [low, high], or null if they are NaN. */
void interval_to_json(cJSON *object, double low, double high);
/* Append one result to @array, and give it. @instance may be NULL. */
cJSON *outcome_to_json(cJSON *array, const struct task *task,
		       const char *policy, const char *instance,
		       const struct outcome *outcome);
/* Both end the row. */
void outcome_headings(struct table *table, const struct task *task);
void outcome_cells(struct table *table, const struct task *task,
		   const struct outcome *outcome);

void gates_to_json(cJSON *array, const struct task_ops *ops,
		   const struct gate_report *report);
void gates_print_json(const cJSON *gates);
void gates_print(const struct task_ops *ops, const struct gate_report *report);

#endif
