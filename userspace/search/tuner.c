// SPDX-License-Identifier: MIT
/*
 * A pattern search over the constants' logarithms: move a few at a time, go
 * further after a gain, and turn back after a clear loss. It only ever asks
 * "is this better?", which lets most steps skip the gates; NLopt's methods need
 * every value in full, and reached less in the same time.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/interrupt.h"
#include "search/tuner.h"

#define MOVED_AT_ONCE 2.5
#define FIRST_REACH 0.3
#define LEAST_REACH 0.02
#define MOST_REACH 1.0
/* Losses, as fractions of the fitness. */
#define NOISE 0.003
#define SLIGHT 0.01
/*
 * What a move by a factor of e has to gain on noisy data. Else a constant that
 * training hardly feels would drift by chance, and do harm later.
 */
#define TOLL 0.001

struct axis {
	size_t constant;
	double reach;
	double move;
};

struct tuner {
	const struct constants *constants;
	struct axis *axes;
	size_t nr_axes;
	struct rng *rng;
};

static void draw_move(struct tuner *t)
{
	size_t surely = rng_below(t->rng, t->nr_axes);

	for (size_t i = 0; i < t->nr_axes; i++) {
		struct axis *axis = &t->axes[i];
		bool moves = i == surely ||
			     rng_chance(t->rng, (MOVED_AT_ONCE - 1) /
							(double)t->nr_axes);

		axis->move = moves ? axis->reach * rng_normal(t->rng) : 0;
	}
}

static void scale_move(struct tuner *t, double factor)
{
	for (size_t i = 0; i < t->nr_axes; i++)
		t->axes[i].move *= factor;
}

static double move_length(const struct tuner *t)
{
	double length = 0;

	for (size_t i = 0; i < t->nr_axes; i++)
		length += fabs(t->axes[i].move);
	return length;
}

static void adapt_reach(struct tuner *t, double loss)
{
	double factor = loss < 0 ? 1.3 : loss < SLIGHT ? 1.1 : 0.8;

	for (struct axis *axis = t->axes; axis < t->axes + t->nr_axes; axis++)
		if (axis->move != 0)
			axis->reach = CLAMP(axis->reach * factor, LEAST_REACH,
					    MOST_REACH);
}

static void apply_move(struct tuner *t, const union ir_value *from,
		       union ir_value *to)
{
	memcpy(to, from, t->constants->count * sizeof(*to));
	for (const struct axis *axis = t->axes; axis < t->axes + t->nr_axes;
	     axis++) {
		const struct constant *constant =
			&t->constants->at[axis->constant];
		double value = constant_real(constant, from[axis->constant]);
		double size = fabs(value) * exp(axis->move);

		if (axis->move == 0)
			continue;
		/*
		 * A small integer moves by a whole step, and never to a dead 0.
		 */
		if (constant->type != IR_DOUBLE && fabs(size - fabs(value)) < 1)
			size = fabs(value) + copysign(1, axis->move);
		if (constant->type != IR_DOUBLE)
			size = MAX(size, 1);
		to[axis->constant] = constant_nearest(constant,
						      copysign(size, value),
						      TUNED_DIGITS);
	}
}

static bool may_go_on(const struct tuning *tuning)
{
	return !interrupted() &&
	       (!tuning->deadline_us || clock_us() < tuning->deadline_us);
}

int tune_values(const struct tunable *tunable, struct tuning *tuning,
		union ir_value *values, struct estimate *best)
{
	struct tuner t = { .constants = tunable->constants,
			   .rng = &tuning->rng };
	union ir_value *trial = xcalloc(t.constants->count, sizeof(*trial));
	bool following = false;
	int step;

	for (size_t i = 0; i < t.constants->count; i++)
		if (t.constants->at[i].tunable)
			*ARRAY_PUSH(t.axes, t.nr_axes) =
				(struct axis){ i, FIRST_REACH, 0 };

	for (step = 0; t.nr_axes && step < tuning->steps && may_go_on(tuning);
	     step++) {
		struct estimate estimate;
		double loss;

		if (!following)
			draw_move(&t);
		apply_move(&t, values, trial);
		estimate = tunable->estimate(tunable->context, trial,
					     best->fitness);
		/* More steps near here might each take a whole timeout. */
		if (*estimate.outcome.fault)
			break;
		loss = (best->fitness - estimate.fitness) /
		       MAX(fabs(best->fitness), 1e-300);
		if (tuning->reference)
			loss += TOLL * move_length(&t);
		/* No score is worth a gate. */
		if (estimate.nr_failed > best->nr_failed)
			loss = 1;
		if (!following)
			adapt_reach(&t, loss);
		if (loss < 0) {
			*best = estimate;
			memcpy(values, trial,
			       t.constants->count * sizeof(*values));
		}
		following = loss < 0 || (!following && loss > NOISE);
		scale_move(&t, loss < 0 ? 1.5 : -1);
	}
	free(t.axes);
	free(trial);
	return step;
}

struct policy_trial {
	const struct task *task;
	const struct native_policy *policy;
	const struct outcome *reference;
};

static struct estimate try_policy(const void *context,
				  const union ir_value *values, double bar)
{
	const struct policy_trial *trial = context;
	struct native_policy policy = *trial->policy;

	policy.constants = values;
	return estimate_fitness(trial->task, &policy, trial->reference, bar);
}

int tune(const struct task *task, const struct native_policy *policy,
	 struct tuning *tuning, union ir_value *values, struct estimate *best)
{
	struct constants constants = policy_constants(policy->ir);
	struct policy_trial trial = { task, policy, tuning->reference };
	int steps =
		tune_values(&(struct tunable){ &constants, try_policy, &trial },
			    tuning, values, best);

	constants_free(&constants);
	return steps;
}
