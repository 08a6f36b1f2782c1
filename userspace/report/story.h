/* SPDX-License-Identifier: MIT */
/* A run in plain sentences, for the terminal and the page. Each adds lines. */
#ifndef WHET_REPORT_STORY_H
#define WHET_REPORT_STORY_H

#include "report/run.h"

/* A short run costs a fraction of a cent. */
static inline int dollar_decimals(double dollars)
{
	return dollars < 1 ? 4 : 2;
}

/* The gain, the headroom, and what to do. The run must have a result. */
void tell_verdict(const struct run *run, struct buffer *text);
/* Nothing if @origin is NULL. */
void tell_origin(const cJSON *origin, struct buffer *text);
/* The rest say nothing if @llm is NULL. */
void tell_rates(const cJSON *llm, struct buffer *text);
/* What the models cost, and whether they earned it. */
void tell_worth(const struct run *run, const cJSON *llm, const cJSON *origin,
		struct buffer *text);

#endif
