/* SPDX-License-Identifier: MIT */
/* Fits a policy's constants, without compiling it again, or a baseline's. */
#ifndef WHET_SEARCH_TUNER_H
#define WHET_SEARCH_TUNER_H

#include "base/random.h"
#include "policy/constants.h"
#include "search/fitness.h"

#define TUNED_DIGITS 3

struct tuning {
	int steps;
	const struct outcome *reference; /* see caution_for() */
	s64 deadline_us;		 /* 0: none */
	struct rng rng;
};

struct tunable {
	const struct constants *constants; /* their values are not read */
	/* It may leave out the gates once the fitness is at @bar or below. */
	struct estimate (*estimate)(const void *context,
				    const union ir_value *values, double bar);
	const void *context;
};

/*
 * @values and @best hold the constants and their estimate, first as they are
 * and then as tuned. Returns the number of steps taken.
 */
int tune_values(const struct tunable *tunable, struct tuning *tuning,
		union ir_value *values, struct estimate *best);
/* The same, for the constants of @policy. */
int tune(const struct task *task, const struct native_policy *policy,
	 struct tuning *tuning, union ir_value *values, struct estimate *best);

#endif
