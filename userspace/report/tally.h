/* SPDX-License-Identifier: MIT */
/* What each generator made, what came of it, and what the models cost. */
#ifndef WHET_REPORT_TALLY_H
#define WHET_REPORT_TALLY_H

#include "report/run.h"

/* The result's "llm", as docs/report.md has it; NULL if no model was used. */
cJSON *tally_models(struct run *run);
/*
 * An object for each generator, by its name, with its "candidates", their
 * "tuning_steps", and a count under the name of each fate.
 */
cJSON *tally_candidates(struct run *run);
/* A member of that, summed over the generators. */
s64 tally_total(const cJSON *census, const char *member);

#endif
