/* SPDX-License-Identifier: MIT */
/* "whet eval --csv": a row for each policy on each instance. */
#ifndef WHET_CLI_EVAL_CSV_H
#define WHET_CLI_EVAL_CSV_H

#include "tasks/contest.h"

void print_csv(const struct task *task, const struct contest *contest,
	       bool with_oracle);

#endif
