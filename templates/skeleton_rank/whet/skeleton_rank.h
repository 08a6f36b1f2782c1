/* SPDX-License-Identifier: MIT */
#ifndef WHET_SKELETON_RANK_H
#define WHET_SKELETON_RANK_H

#include <whet/policy.h>

struct skeleton_rank_ctx {
	/* How much its wait counts, from 1 to 5. */
	double weight;
	/* [ms] How long it will run. */
	double length;
	/* [ms] How long it has waited. */
	double age;
};

/* The job with the highest score runs next. */
double score(const struct skeleton_rank_ctx *c);

#endif
