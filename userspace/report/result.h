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
/* Whether @metric means nothing in this run. */
bool result_is_idle(const struct run *run, const struct metric *metric);
/* ", unverified" or the like, for a task that has a verifier; else "". */
const char *result_verification(const struct run *run);

/* Of a standing or a candidate; NaN if it has none. */
double metric_of(const cJSON *holder, const struct metric *metric);
/* What follows a standing's name, as in " (seed)". */
const char *standing_remark(const cJSON *standing);

#endif
