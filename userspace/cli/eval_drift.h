/* SPDX-License-Identifier: MIT */
/* What eval tells of a library: its switches, and what matched nothing. */
#ifndef WHET_CLI_EVAL_DRIFT_H
#define WHET_CLI_EVAL_DRIFT_H

#include "cli/cli.h"
#include "cli/roster.h"

/* Before the contest: check the options, and make --save-unmatched. */
int drift_prepare(const struct invocation *call, const struct roster *roster);
/* After its results, and before anything is simulated again. */
int drift_report(struct invocation *call, const struct task *task,
		 const struct roster *roster);

#endif
