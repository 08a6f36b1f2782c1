/* SPDX-License-Identifier: MIT */
/* A library as one contender, with its policies compiled. */
#ifndef WHET_INSTANCE_PORTFOLIO_H
#define WHET_INSTANCE_PORTFOLIO_H

#include "tasks/portfolio.h"

/*
 * Of @options, "guardrail" is "off" or a baseline. Close @portfolio even after
 * a failure.
 */
int portfolio_open(const char *folder, const struct task *task,
		   const struct options *options,
		   const struct portfolio **portfolio);
/* Accepts NULL. */
void portfolio_close(const struct portfolio *portfolio);

#endif
