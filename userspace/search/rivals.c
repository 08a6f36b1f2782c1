// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "base/interrupt.h"
#include "base/pool.h"
#include "search/rivals.h"
#include "search/tuner.h"
#include "tasks/knobs.h"

/*
 * Several starts, since thresholds have plateaus: the published constants, and
 * the best of a few that are drawn around them.
 */
#define STARTS 3
#define DRAWS 12
#define DRAWN_SPREAD 10.0
#define STEPS_A_KNOB 12

struct fitting {
	const struct task *task;
	const char *name;
	const struct knob *knobs;
	struct constants constants;
};

struct fit {
	struct estimate estimate;
	union ir_value values[MAX_KNOBS];
};

static char *spec_of(const struct fitting *f, const union ir_value *values)
{
	double reals[MAX_KNOBS];

	for (size_t i = 0; i < f->constants.count; i++)
		reals[i] = values[i].real;
	return knobs_spec(f->name, f->knobs, reals);
}

static struct estimate try_values(const void *context,
				  const union ir_value *values, double bar)
{
	const struct fitting *f = context;
	char *spec = spec_of(f, values);
	struct outcome outcome = task_simulate_contender(
		f->task, &(struct contender){ .name = spec }, PART_TRAIN);

	free(spec);
	return (struct estimate){ .outcome = outcome,
				  .fitness = outcome.score - f->task->origin };
}

static struct fit draw_start(const struct fitting *f, struct rng *rng,
			     double spread)
{
	struct fit fit = { 0 };

	for (size_t i = 0; i < f->constants.count; i++)
		fit.values[i] = constant_nearest(
			&f->constants.at[i],
			f->knobs[i].value *
				rng_log_uniform(rng, 1 / spread, spread),
			TUNED_DIGITS);
	fit.estimate = try_values(f, fit.values, -INFINITY);
	return fit;
}

static int fit_from_start(void *context, size_t job, void *result)
{
	struct fitting *f = (struct fitting *)context + job / STARTS;
	struct tuning tuning = { .steps = STEPS_A_KNOB *
					  (int)f->constants.count,
				 .rng = rng_for(0, job % STARTS) };
	struct fit *best = result;

	*best = draw_start(f, &tuning.rng, job % STARTS ? DRAWN_SPREAD : 1);
	for (int i = 1; job % STARTS && i < DRAWS && !interrupted(); i++) {
		struct fit drawn = draw_start(f, &tuning.rng, DRAWN_SPREAD);

		if (drawn.estimate.fitness > best->estimate.fitness)
			*best = drawn;
	}
	tune_values(&(struct tunable){ &f->constants, try_values, f }, &tuning,
		    best->values, &best->estimate);
	return 0;
}

static struct constants constants_of(const struct knob *knobs)
{
	struct constants constants = { 0 };

	for (; knobs->name; knobs++)
		*ARRAY_PUSH(constants.at, constants.count) =
			(struct constant){ .type = IR_DOUBLE,
					   .tunable = true,
					   .low = knobs->low,
					   .high = knobs->high };
	return constants;
}

static int fit_all(struct fitting *fittings, size_t count,
		   struct rivals *rivals)
{
	struct pool pool = { .nr_jobs = count * STARTS,
			     .run = fit_from_start,
			     .context = fittings,
			     .result_size = sizeof(struct fit),
			     .workers = fittings->task->jobs,
			     .sandboxed = true,
			     .is_vital = true };
	struct fit *fits = xcalloc(pool.nr_jobs, sizeof(*fits));
	int err = pool_run(&pool, fits, NULL);

	for (size_t i = 0; !err && i < count; i++) {
		const struct fit *best = &fits[i * STARTS];

		for (size_t start = 1; start < STARTS; start++)
			if (fits[i * STARTS + start].estimate.fitness >
			    best->estimate.fitness)
				best = &fits[i * STARTS + start];
		*ARRAY_PUSH(rivals->specs, rivals->count) =
			spec_of(&fittings[i], best->values);
	}
	free(fits);
	return err;
}

int rivals_fit(const struct task *task, struct rivals *rivals)
{
	const struct task_ops *ops = task->ops;
	struct fitting *fittings = NULL;
	const char *name;
	size_t count = 0;
	int err;

	*rivals = (struct rivals){ 0 };
	for (size_t i = 0;
	     ops->knobs && (name = ops->baseline(ops, VENUE_SIMULATOR, i));
	     i++) {
		const struct knob *knobs = ops->knobs(name);

		if (knobs)
			*ARRAY_PUSH(fittings, count) = (struct fitting){
				task, name, knobs, constants_of(knobs)
			};
	}
	err = count ? fit_all(fittings, count, rivals) : 0;
	while (count)
		constants_free(&fittings[--count].constants);
	free(fittings);
	return err;
}

const char *rivals_spec(const struct rivals *rivals, const char *name)
{
	for (size_t i = 0; i < rivals->count; i++)
		if (spec_names(rivals->specs[i], name))
			return rivals->specs[i];
	return name;
}

void rivals_free(struct rivals *rivals)
{
	while (rivals->count)
		free(rivals->specs[--rivals->count]);
	free(rivals->specs);
}
