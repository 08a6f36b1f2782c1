/* SPDX-License-Identifier: MIT */
/* A stored run, as text on the standard output. */
#ifndef WHET_CLI_RUN_TEXT_H
#define WHET_CLI_RUN_TEXT_H

#include "cli/table.h"
#include "report/run.h"

/* As much of its task as tables need. Candidates have no cost metrics. */
struct task recall_task(const struct run *run, bool with_costs);
/* As outcome_cells(), of a stored standing or candidate. */
void stored_cells(struct table *table, const struct task *task,
		  const cJSON *holder);

/* The verdict and its warnings. The run must have a result. */
void print_verdict(const struct run *run);
/* From the members "origin" and "llm" of @accounts. */
void print_accounts(const struct run *run, const cJSON *accounts);
/* All that a search prints at its end. */
void print_result(const struct run *run, const char *folder);

#endif
