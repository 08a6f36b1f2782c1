// SPDX-License-Identifier: MIT
#include <math.h>

#include "tasks/cc/phases.h"

#define START_ROUNDS 10
/* A change is by this factor from the mean of the bins before. */
#define CHANGE 1.5
#define MEMORY_BINS 6
#define MIN_SHARE_OF_CAPACITY 0.002

static enum phase change_at(const struct timeline *timeline, size_t index)
{
	size_t count = MIN(index, MEMORY_BINS);
	double now = timeline->bins[index].capacity * (double)count, before = 0;

	for (size_t i = index - count; i < index; i++)
		before += timeline->bins[i].capacity;
	if (now * CHANGE <= before)
		return PHASE_DROP;
	return now >= before * CHANGE ? PHASE_RISE : PHASE_STEADY;
}

static enum phase phase_at(const struct timeline *timeline, size_t index,
			   s64 rtt_us)
{
	if ((s64)index * timeline->bin_us < START_ROUNDS * rtt_us)
		return PHASE_START;
	/* Packets that a drop held up leave in the bin that follows it. */
	if (change_at(timeline, index - 1) == PHASE_DROP)
		return PHASE_DROP;
	return change_at(timeline, index);
}

void phases_add(struct phases *phases, const struct timeline *timeline,
		s64 rtt_us)
{
	struct timeline_bin run[NR_PHASES] = { 0 };
	double whole = 1;

	for (size_t i = 0; i < timeline->nr_bins; i++) {
		const struct timeline_bin *bin = &timeline->bins[i];
		struct timeline_bin *sum = &run[phase_at(timeline, i, rtt_us)];

		sum->capacity += bin->capacity;
		sum->delivered += bin->delivered;
		sum->queued_us += bin->queued_us;
		whole += bin->capacity;
	}
	for (int i = 0; i < NR_PHASES; i++) {
		struct phase_sums *sums = &phases->sums[i];

		sums->capacity += run[i].capacity / whole;
		sums->delivered += run[i].delivered / whole;
		if (run[i].delivered > 0) {
			sums->log_queue_us +=
				log(run[i].queued_us / run[i].delivered);
			sums->runs++;
		}
	}
}

bool phase_occurs(const struct phases *phases, enum phase phase)
{
	double whole = 0;

	for (int i = 0; i < NR_PHASES; i++)
		whole += phases->sums[i].capacity;
	return phases->sums[phase].capacity > MIN_SHARE_OF_CAPACITY * whole;
}

double phase_utilization(const struct phases *phases, enum phase phase)
{
	const struct phase_sums *sums = &phases->sums[phase];

	return sums->capacity > 0 ? sums->delivered / sums->capacity : 0;
}

double phase_queue_ms(const struct phases *phases, enum phase phase)
{
	const struct phase_sums *sums = &phases->sums[phase];

	return sums->runs > 0 ?
		       exp(sums->log_queue_us / sums->runs) / USEC_PER_MSEC :
		       0;
}
