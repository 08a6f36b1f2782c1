// SPDX-License-Identifier: MIT
#include "generate/llm/pace.h"

#define FIRST_BACKOFF_US (500 * USEC_PER_MSEC)
/* So many failures in a row may be chance, and hold up no other letter. */
#define TOLERATED 2
/* A server that loses replies is still there, so it is asked again sooner. */
#define LOSS_DIVISOR 4

/* After failure number @count, from 1. */
static s64 backoff_us(struct pace *pace, unsigned int count)
{
	double full_us = MIN(FIRST_BACKOFF_US * exp2(count - 1.0),
			     MAX_BACKOFF_US);

	return (s64)(full_us * (1 - rng_unit(&pace->rng) / 4));
}

s64 pace_next_us(const struct pace *pace)
{
	return MAX(pace->backoff_until_us, pace->limited_until_us);
}

/* A rate limit stands: this reply was asked for before it. */
void pace_succeed(struct pace *pace)
{
	pace->failures = 0;
	pace->losses = 0;
	pace->backoff_until_us = 0;
}

static void count_failure(struct pace *pace, const struct setback *setback)
{
	bool is_loss = setback->failure == FAILURE_LOST;
	unsigned int *count = is_loss ? &pace->losses : &pace->failures;
	s64 pause_us;

	/* Requests that were under way together fail together. */
	if (setback->started_us < pace->counted_us)
		return;
	pace->counted_us = setback->now_us;
	if (++*count <= TOLERATED)
		return;
	pause_us = backoff_us(pace, *count - TOLERATED);
	pace->backoff_until_us = setback->now_us +
				 pause_us / (is_loss ? LOSS_DIVISOR : 1);
}

s64 pace_fail(struct pace *pace, const struct setback *setback)
{
	s64 delay_us = setback->delay_us, retry_us;

	count_failure(pace, setback);
	if (setback->failure == FAILURE_LOST)
		return NEVER;
	if (delay_us == NO_DELAY)
		delay_us = backoff_us(pace, setback->attempts);
	retry_us = setback->now_us + MIN(delay_us, MAX_SERVER_DELAY_US);
	if (setback->failure == FAILURE_RATE_LIMIT)
		pace->limited_until_us = MAX(pace->limited_until_us, retry_us);
	/* Once a server is known to be down, each letter tries just once. */
	if (MAX(setback->attempts, pace->failures) >= MAX_ATTEMPTS ||
	    delay_us > MAX_SERVER_DELAY_US)
		return NEVER;
	return retry_us;
}
