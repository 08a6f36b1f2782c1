/* SPDX-License-Identifier: MIT */
/* A run's stored result, and the standings in its verdict. */
#ifndef WHET_REPORT_RESULT_H
#define WHET_REPORT_RESULT_H

#include "report/run.h"

#define REPORT_FILE "report.html"

/* With what an older whet did not store worked out; NULL if there is none. */
cJSON *result_read(struct run *run);
/* Add "origin" and, if a model was used, "llm". */
void result_add_accounts(struct run *run, cJSON *result);
/* Name its files as they are now, in @folder. */
void result_locate(cJSON *result, const char *folder);

static inline cJSON *result_verdict(const struct run *run)
{
	return json_get(run->result, "verdict");
}

/* Where the verdict was reached, in a word. */
const char *result_venue(const struct run *run);
/* What goes before such a word: "in", or "on". */
const char *venue_preposition(const char *venue);
/* Whether the verdict rests on a cost model of the user's program. */
bool result_is_modelled(const struct run *run);
/* Whether @metric means nothing in this run. */
bool result_is_idle(const struct run *run, const struct metric *metric);
/* ", unverified" or the like, for a task that has a verifier; else "". */
const char *result_verification(const struct run *run);

/* The task whose metrics @standing has. */
const struct task_ops *standing_task(const struct run *run,
				     const cJSON *standing);
/* Half the width of its interval; NaN if it has none. */
double margin_of(const cJSON *holder);
/* Of a standing or a candidate; NaN if it has none. */
double metric_of(const cJSON *holder, const struct metric *metric);
/* What follows a standing's name, as in " (seed)". */
const char *standing_remark(const cJSON *standing);

#endif
