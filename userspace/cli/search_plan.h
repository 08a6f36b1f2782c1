/* SPDX-License-Identifier: MIT */
/* The options of a search, read and checked. */
#ifndef WHET_CLI_SEARCH_PLAN_H
#define WHET_CLI_SEARCH_PLAN_H

#include "cli/cli.h"
#include "search/islands.h"
#include "search/llm/settings.h"

struct plan {
	struct search search; /* with what the options alone decide */
	struct llm_settings llm;
	struct islands islands; /* without an executor where there are none */
	u64 split_seed;		/* islands share it */
};

extern const struct option_spec search_options[];
/* What whet adds to the options of an island. */
extern const struct option_spec island_options[];

/* Free @plan's llm even after a failure. */
int plan_read(struct invocation *call, struct plan *plan);
/* Where the verdict is reached: needs the search to be open. */
int plan_verdict_venue(const struct invocation *call,
		       const struct search *search, enum venue *venue);
#define MAX_TIME_US (1000LL * 3600 * USEC_PER_SEC)

#endif
