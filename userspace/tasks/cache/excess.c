// SPDX-License-Identifier: MIT
#include "tasks/cache/excess.h"

int cell_band(int cell, enum aspect aspect)
{
	for (enum aspect lower = 0; lower < aspect; lower++)
		cell /= NR_BANDS;
	return cell % NR_BANDS;
}

static void add_to_cell(struct excess *excess, const struct request_kind *kind,
			double amount)
{
	int cell = 0;

	for (int aspect = NR_ASPECTS; aspect--;) {
		cell = cell * NR_BANDS + kind->bands[aspect];
		excess->occurs[aspect][kind->bands[aspect]] = true;
	}
	excess->cells[cell] += amount;
}

static void add_case(struct excess *excess, struct sore_spot spot,
		     const double *stretches)
{
	for (size_t i = 0; i < TASK_STRETCHES; i++) {
		spot.excess += stretches[i];
		if (stretches[i] > stretches[spot.stretch])
			spot.stretch = i;
	}
	spot.stretch_excess = stretches[spot.stretch];
	excess->theirs += spot.theirs;
	excess->ours += spot.theirs + spot.excess;
	if (!excess->worst.c || spot.excess > excess->worst.excess)
		excess->worst = spot;
}

void excess_add(struct excess *excess, const struct cache_case *c,
		const struct request_kind *kinds, const u64 *ours,
		const u64 *theirs)
{
	const struct cache_tally *fifo = &c->fifo.total;
	double unit = 1 / MAX(excess->weighs_bytes ? fifo->missed_bytes :
						     fifo->misses,
			      1);
	double stretches[TASK_STRETCHES] = { 0 };
	struct sore_spot spot = { .c = c };

	for (size_t request = c->first; request < c->end; request++) {
		size_t i = request - c->start;
		double weight = excess->weighs_bytes ?
					unit * (double)trace_size(c->trace,
								  request) :
					unit;
		double amount = weight *
				(was_missed(ours, i) - was_missed(theirs, i));

		spot.theirs += weight * was_missed(theirs, i);
		stretches[(request - c->first) * TASK_STRETCHES /
			  (c->end - c->first)] += amount;
		if (!kinds[i].is_first)
			add_to_cell(excess, &kinds[i], amount);
	}
	add_case(excess, spot, stretches);
}

double excess_in_band(const struct excess *excess, enum aspect aspect, int band)
{
	double sum = 0;

	for (int cell = 0; cell < NR_CELLS; cell++)
		if (cell_band(cell, aspect) == band)
			sum += excess->cells[cell];
	return sum;
}

int excess_extreme_cell(const struct excess *excess, int sign)
{
	int extreme = 0;

	for (int cell = 1; cell < NR_CELLS; cell++)
		if (sign * excess->cells[cell] > sign * excess->cells[extreme])
			extreme = cell;
	return extreme;
}
