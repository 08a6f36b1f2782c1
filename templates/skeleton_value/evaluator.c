// SPDX-License-Identifier: MIT
/* A pool of workers, under a demand that is made up from the run's seed. */
#include <math.h>
#include <stdlib.h>
#include <whet/evaluator.h>
#include <whet/skeleton_value.h>

#define STEPS 100000
#define MOST_WORKERS 1000

void evaluate(const struct whet_run *run)
{
	double calm = strtod(run->data, NULL);
	double level = 100, idle = 0, missing = 0;
	struct skeleton_value_ctx c = { level, level };
	int steps = (int)ceil((run->to - run->from) * STEPS);

	if (!(calm >= 1))
		whet_bad_input(0,
			       "give the mean steps between shifts, as in 100");
	for (int step = 0; step < steps; step++) {
		/* A policy may answer anything, even NaN. */
		double ready = fmin(fmax(decide(&c), 0), MOST_WORKERS);

		if (whet_random() < 1 / calm)
			level = 10 + 190 * whet_random();
		c.demand = level * (0.7 + 0.6 * whet_random());
		c.average += (c.demand - c.average) / 4;
		idle += fmax(ready - c.demand, 0);
		missing += fmax(c.demand - ready, 0);
	}
	whet_metric("idle", idle / steps);
	whet_metric("missing", missing / steps);
}
