// SPDX-License-Identifier: MIT
#include <math.h>

#include "tasks/tier/cost.h"

/* Each halves the interval that holds a time. */
#define BISECTIONS 30

const struct cost_model default_cost_model = {
	.tiers = { [NEAR] = { 100, 25, 6 }, [FAR] = { 250, 15, 90 } },
	.move_us = 636,
	.move_stall = 0.5,
	.overlap = 2,
	.access_rate = 10e6,
	.fault_us = 1,
};

double cost_accesses(const struct cost_model *model,
		     const struct window *window, u64 counted)
{
	if (window->period || !counted)
		return (double)counted * window->period;
	return model->access_rate * window->cpu_us / USEC_PER_SEC;
}

double cost_move_heat(const struct cost_model *model)
{
	double saved_ns = model->tiers[FAR].latency_ns -
			  model->tiers[NEAR].latency_ns;

	return 1000 * model->move_us * model->move_stall * model->overlap /
	       MAX(saved_ns, 1);
}

static double threads_in(const struct window *window)
{
	return MAX((double)window->cpu_us / MAX(window->duration_us, 1), 1);
}

/* The wait for memory, were the traffic spread over @time_us. */
static double stall_us(const struct cost_model *model,
		       const struct window *window,
		       const struct traffic *traffic, double time_us)
{
	double ns = 0;

	for (int i = 0; i < NR_TIERS; i++) {
		const struct tier_cost *tier = &model->tiers[i];
		double bytes = traffic->accesses[i] * LINE_BYTES +
			       traffic->moved_bytes;
		double excess = bytes / (1000 * MAX(time_us, 1)) -
				tier->knee_gbps;

		ns += traffic->accesses[i] *
		      (tier->latency_ns + tier->slope_ns * MAX(excess, 0));
	}
	return ns / 1000 / model->overlap / threads_in(window);
}

double cost_time_us(const struct cost_model *model, const struct window *window,
		    const struct traffic *traffic)
{
	const struct traffic recorded = { .accesses[NEAR] =
						  traffic->accesses[NEAR] +
						  traffic->accesses[FAR] };
	double compute_us = window->duration_us - stall_us(model, window,
							   &recorded,
							   window->duration_us);
	double held_us = traffic->moved_bytes / HUGE_PAGE_BYTES *
				 model->move_us * model->move_stall +
			 traffic->faults * model->fault_us;
	double rest_us = MAX(compute_us, 0) + held_us / threads_in(window);
	double low = rest_us + stall_us(model, window, traffic, INFINITY);
	double high = rest_us + stall_us(model, window, traffic, low);

	/* Above a knee, the time sets the bandwidth, and that sets the time. */
	for (int i = 0; i < BISECTIONS && low < high; i++) {
		double middle = (low + high) / 2;

		if (rest_us + stall_us(model, window, traffic, middle) > middle)
			low = middle;
		else
			high = middle;
	}
	return high;
}
