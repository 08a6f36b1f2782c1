/* SPDX-License-Identifier: MIT */
/* The winner against the strongest baseline, on held-out data, once. */
#ifndef WHET_SEARCH_VERDICT_H
#define WHET_SEARCH_VERDICT_H

#include "search/candidate.h"
#include "search/rivals.h"

enum ruling {
	RULING_LOSS,
	RULING_TIE,
	RULING_WIN
};

enum standing_kind {
	STANDING_WINNER,
	STANDING_SEED,
	STANDING_BASELINE,
	STANDING_YARDSTICK,
};

struct standing {
	char name[64];
	struct outcome outcome;
	struct outcome *cases; /* one for each held-out case */
	enum standing_kind kind;
};

/* The winner is first. */
struct standings {
	struct standing *at;
	size_t count;
};

struct verdict {
	struct rivals rivals; /* the baselines ran with these constants */
	enum ruling ruling;
	const char *baseline;
	double gain;
	/* Its 95% confidence interval; NaN where there is none. */
	double least_gain, most_gain;
	const char *yardstick; /* the strongest; NULL if the task has none */
	double headroom;       /* its gain over the baseline */
	enum venue venue;      /* that decided it */
	struct standings simulated; /* with the task's seeds */
	struct standings measured;  /* empty unless it ran for real */
	struct buffer warnings;	    /* a line each */
	cJSON *charts;		    /* as tasks/chart.h has them */
};

/* Falls back to the simulator where @venue is held back or interrupted. */
int verdict_reach(const struct task *task, struct candidate *winner,
		  enum venue venue, struct verdict *verdict);
void verdict_free(struct verdict *verdict);
const char *ruling_name(enum ruling ruling);
const char *standing_kind_name(enum standing_kind kind);

static inline const struct standings *verdict_standings(
	const struct verdict *verdict)
{
	return verdict->venue == VENUE_MACHINE ? &verdict->measured :
						 &verdict->simulated;
}

/* The baseline with the best score on the held-out case @index. */
const struct standing *strongest_on_case(const struct standings *standings,
					 size_t index);

#endif
