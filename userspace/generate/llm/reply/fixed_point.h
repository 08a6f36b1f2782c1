/* SPDX-License-Identifier: MIT */
/* Floating point becomes scaled integers, for tasks that run in the kernel. */
#ifndef WHET_GENERATE_LLM_REPLY_FIXED_POINT_H
#define WHET_GENERATE_LLM_REPLY_FIXED_POINT_H

#include "policy/ir.h"

/* False where integers cannot follow, as with exp(); @policy is then spoilt. */
bool policy_to_fixed_point(struct policy *policy);

#endif
