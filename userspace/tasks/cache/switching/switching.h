/* SPDX-License-Identifier: MIT */
/* A cache that changes its policy among the choices of a portfolio. */
#ifndef WHET_TASKS_CACHE_SWITCHING_SWITCHING_H
#define WHET_TASKS_CACHE_SWITCHING_SWITCHING_H

#include "tasks/cache/eviction.h"
#include "tasks/portfolio.h"

struct switching_plan {
	const struct portfolio *portfolio;
	/* What runs the choices that are no baselines. */
	const struct eviction_ops *policy_ops;
	size_t index; /* of the case, for the journal */
	bool weighs_bytes;
};

/* Its replay() may leave out no request. */
extern const struct eviction_ops switching_eviction;

#endif
