/* SPDX-License-Identifier: MIT */
/* When to ask a model again after a failure. */
#ifndef WHET_GENERATE_LLM_PACE_H
#define WHET_GENERATE_LLM_PACE_H

#include "base/random.h"
#include "generate/llm/response.h"

#define MAX_ATTEMPTS 5
#define MAX_BACKOFF_US (30 * USEC_PER_SEC)
#define MAX_SERVER_DELAY_US (120 * USEC_PER_SEC)
#define NEVER S64_MAX

/* Of one model. Start from zeros, and a seed. */
struct pace {
	struct rng rng;
	unsigned int
		failures;    /* since the last reply, of those that were free */
	unsigned int losses; /* likewise, of the others */
	s64 counted_us;	     /* when one of the two last grew */
	s64 backoff_until_us;
	s64 limited_until_us;
};

struct setback {
	enum failure failure;
	unsigned int attempts; /* of its letter, this one too */
	s64 delay_us;	       /* the server's, or NO_DELAY */
	s64 started_us;
	s64 now_us;
};

/* No request may start before this. */
s64 pace_next_us(const struct pace *pace);
void pace_succeed(struct pace *pace);
/* When to try the same letter again, or NEVER. */
s64 pace_fail(struct pace *pace, const struct setback *setback);

#endif
