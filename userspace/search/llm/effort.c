// SPDX-License-Identifier: MIT
#include <math.h>

#include "search/llm/effort.h"

/* What is left of the past after one more generation's worth of work. */
#define MEMORY 0.85
/* Each begins as if it had paid once, so that chance does not rule at first. */
#define PRIOR_SPENT 1.0
#define PRIOR_EARNED 0.5

void yield_note(struct yield *yield, double spent, double earned)
{
	double left = pow(MEMORY, spent);

	yield->spent = yield->spent * left + spent;
	yield->earned = yield->earned * left + earned;
}

double yield_rate(const struct yield *yield)
{
	return (yield->earned + PRIOR_EARNED) / (yield->spent + PRIOR_SPENT);
}

double effort_for(const struct yield *yield, double best_rate)
{
	return CLAMP(yield_rate(yield) / best_rate, LEAST_EFFORT, 1);
}
