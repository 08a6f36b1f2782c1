/* SPDX-License-Identifier: MIT */
/* What the panel's two files share: panel.c asks and hears, and pace.c times
 * it. */
#ifndef WHET_SEARCH_LLM_PANEL_STATE_H
#define WHET_SEARCH_LLM_PANEL_STATE_H

#include "search/llm/adviser.h"
#include "search/llm/counsel.h"
#include "search/llm/panel.h"

struct panel {
	struct dispatch dispatch;
	struct counsel counsel;
	struct adviser advisers[MAX_MODELS];
	size_t nr_advisers;
	struct yield builtin;

	struct brood ready; /* proposals that await a generation */
	size_t round_left;  /* under STRATEGY_PAPER: still to be asked for */
	bool has_failed; /* a server or the budget allows no request at all */

	bool is_broke; /* the budget refused the latest request */
	s64 heard_us;  /* the latest answer, or the start of a wait for one */
	s64 nr_barren; /* answers since one gave a candidate */
	/* Requests since search->improved_at was this. */
	s64 nr_stalled, improved_at;
};

/* How many more requests @model should get now. */
size_t pace_requests(const struct panel *panel, const struct search *search,
		     size_t model);
/* How long to wait for the next answer; 0 to go on with what there is. */
s64 pace_wait(const struct panel *panel, const struct search *search,
	      size_t nr_heard, bool had_news);
/* How many candidates the built-in generator adds to @proposals. */
size_t pace_breeding(const struct panel *panel, const struct search *search,
		     size_t proposals);
/* How long a request may take before the search stops counting on it. */
s64 pace_patience(const struct panel *panel);

#endif
