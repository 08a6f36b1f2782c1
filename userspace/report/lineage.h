/* SPDX-License-Identifier: MIT */
/* How a candidate's code came about, step by step. */
#ifndef WHET_REPORT_LINEAGE_H
#define WHET_REPORT_LINEAGE_H

#include "report/run.h"

/*
 * Its ancestors and then itself, as run_candidate() gives them. Each but the
 * first has a "diff" from the one before. To be deleted.
 */
cJSON *lineage_of(struct run *run, s64 candidate);
/* The winner as written to best.c or, until then, the best so far. */
char *winner_source(struct run *run);
/* From the last of the winner's @lineage to best.c; to be freed. */
char *winner_diff(const struct run *run, const cJSON *lineage);

#endif
