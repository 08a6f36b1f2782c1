/* SPDX-License-Identifier: MIT */
#ifndef WHET_SKELETON_VALUE_H
#define WHET_SKELETON_VALUE_H

#include <whet/policy.h>

struct skeleton_value_ctx {
	/* [workers] The requests of the last step. */
	double demand;
	/* [workers] Their moving average. */
	double average;
};

/* [workers] How many to keep ready for the next step. */
double decide(const struct skeleton_value_ctx *c);

#endif
