// SPDX-License-Identifier: MIT
#include "tasks/cache/switching/turnover.h"

/* A quicker reuse hits under any policy, and says nothing. */
#define BURST_REQUESTS 16
#define MOST_MISSES_PER_NEW_HIT 3
/* A lull bears an old hit for so many misses: keys may meet by chance. */
#define MISSES_PER_OLD_HIT 100
/* To be a turnover it is so long, in misses and as a share of the cache, */
#define LEAST_MISSES 300
#define LEAST_SHARE (1.0 / 16)
/* and so many times longer than the usual, which fades with each miss. */
#define UNUSUAL 2
#define FADING (1 - 1.0 / 50000)
/* Once it is so many times longer than need be, the next one is looked for. */
#define SETTLED 3

static void begin_lull(struct turnover *turnover, size_t moment)
{
	turnover->moment = moment;
	turnover->misses = turnover->new_hits = turnover->old_hits = 0;
}

/* A scan has no hits, and nothing to offer in place of the old contents. */
static double lull(const struct turnover *turnover)
{
	return MIN(turnover->misses,
		   MOST_MISSES_PER_NEW_HIT * turnover->new_hits);
}

void turnover_hit(struct turnover *turnover, size_t request, size_t previous)
{
	if (turnover->moment && previous >= turnover->moment) {
		turnover->new_hits += request - previous > BURST_REQUESTS;
		return;
	}
	if (++turnover->old_hits * MISSES_PER_OLD_HIT <= lull(turnover))
		return;
	if (turnover->moment)
		turnover->usual = MAX(turnover->usual, lull(turnover));
	turnover->is_told = false;
	begin_lull(turnover, request + 1);
}

void turnover_miss(struct turnover *turnover)
{
	turnover->misses++;
	turnover->usual *= FADING;
}

/* Only an old hit clears is_told, so an endless lull is one turnover. */
size_t turnover_take(struct turnover *turnover, size_t now, double objects)
{
	double needed = MAX(MAX(LEAST_MISSES, LEAST_SHARE * objects),
			    UNUSUAL * turnover->usual);

	if (!turnover->moment || lull(turnover) < needed)
		return 0;
	if (!turnover->is_told) {
		turnover->is_told = true;
		turnover->told = lull(turnover);
		return turnover->moment;
	}
	if (lull(turnover) >= SETTLED * needed)
		begin_lull(turnover, now);
	return 0;
}

void turnover_refute(struct turnover *turnover)
{
	turnover->usual = MAX(turnover->usual, turnover->told);
}
