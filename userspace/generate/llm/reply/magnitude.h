/* SPDX-License-Identifier: MIT */
/* How large a value usually is, going by the units of the features. */
#ifndef WHET_GENERATE_LLM_REPLY_MAGNITUDE_H
#define WHET_GENERATE_LLM_REPLY_MAGNITUDE_H

#include "policy/ir.h"

/* @variables has that of each variable. What is not known counts as 1. */
double magnitude_of(const struct policy *policy, const double *variables,
		    const struct ir_node *node);

#endif
