/* SPDX-License-Identifier: MIT */
/* Candidates and exchanges, as JSON with a member for each column. */
#ifndef WHET_REPORT_RECORDS_H
#define WHET_REPORT_RECORDS_H

#include "report/run.h"

#define NO_RECORD (-1)

/* Ends a WHERE clause. As in a search, passing the gates outranks fitness. */
#define FITTEST_FIRST \
	"fate = 'admitted' ORDER BY failed_gates <> '', fitness DESC, id"

/* The chosen finalist or, until there is one, the best so far; or NO_RECORD. */
s64 run_winner(struct run *run);
s64 run_count_candidates(struct run *run);

/* What all these return is to be deleted. NULL if there is no such record. */
cJSON *run_candidate(struct run *run, s64 id);
/* With its prompt, its reply and its instructions. */
cJSON *run_exchange(struct run *run, s64 id);

/* The admitted ones that are fittest, without their sources. */
cJSON *run_best_candidates(struct run *run, s64 count);
/* From the first ancestor to @id itself: "candidate", "origin", "score". */
cJSON *run_ancestry(struct run *run, s64 id);
/* All of them, without their texts. */
cJSON *run_exchanges(struct run *run);
/* The proposals and repairs that became it or an ancestor, with their texts. */
cJSON *run_exchanges_behind(struct run *run, s64 candidate);

#endif
