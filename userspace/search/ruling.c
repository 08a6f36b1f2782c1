// SPDX-License-Identifier: MIT
#include <math.h>

#include "base/interval.h"
#include "search/ruling.h"

/* Beyond the spread of the repeats. */
#define MARGIN 0.01
/*
 * Where the noise is told by stretches: so many standard errors, and at least
 * this.
 */
#define STANDARD_ERRORS 2
#define LEAST_MARGIN 0.002

enum ruling ruling_between(double our_low, double our_high, double rival_low,
			   double rival_high)
{
	if (our_low > rival_high + MARGIN * fabs(rival_high))
		return RULING_WIN;
	return our_high < rival_low - MARGIN * fabs(rival_low) ? RULING_LOSS :
								 RULING_TIE;
}

enum ruling rule_by_stretches(const struct task *task,
			      const struct outcome *ours,
			      const struct outcome *rival)
{
	double errors = task->ops->standard_errors ?: STANDARD_ERRORS;
	double margin = MAX(errors * noise_between(ours, rival),
			    LEAST_MARGIN * fabs(rival->score - task->origin));
	double lead = ours->score - rival->score;

	return lead > margin  ? RULING_WIN :
	       lead < -margin ? RULING_LOSS :
				RULING_TIE;
}

enum ruling rule_by_repeats(const struct task *task,
			    const struct contest *contest, size_t rival)
{
	double low[2] = { INFINITY, INFINITY },
	       high[2] = { -INFINITY, -INFINITY };

	for (size_t r = 0; r < contest->repeats; r++) {
		for (int side = 0; side < 2; side++) {
			double score = contest_repeat(task, contest,
						      side ? rival : 0, r)
					       .score;

			low[side] = MIN(low[side], score);
			high[side] = MAX(high[side], score);
		}
	}
	return ruling_between(low[0], high[0], low[1], high[1]);
}

static double margin_of_lead(const struct task *task,
			     const struct contest *contest, size_t rival)
{
	struct sample leads = { 0 };

	for (size_t r = 0; r < contest->repeats; r++)
		sample_add(
			&leads,
			contest_repeat(task, contest, 0, r).score -
				contest_repeat(task, contest, rival, r).score);
	return sample_margin(&leads);
}

enum ruling rule_by_interval(const struct task *task,
			     const struct contest *contest, size_t rival,
			     struct verdict *verdict)
{
	struct outcome low = contest_total(task, contest, 0), high = low,
		       theirs = contest_total(task, contest, rival);
	double margin = margin_of_lead(task, contest, rival);

	low.score -= margin;
	high.score += margin;
	verdict->least_gain = task->ops->gain(task, &low, &theirs);
	verdict->most_gain = task->ops->gain(task, &high, &theirs);
	if (isnan(margin))
		buffer_puts(
			&verdict->warnings,
			"one round gives no confidence interval, and so no win; raise --repeats\n");
	return verdict->least_gain > 0 ? RULING_WIN :
	       verdict->most_gain < 0  ? RULING_LOSS :
					 RULING_TIE;
}
