/* SPDX-License-Identifier: MIT */
/*
 * What the panel's two files share: panel.c asks and hears, and schedule.c
 * times it.
 */
#ifndef WHET_SEARCH_LLM_PANEL_STATE_H
#define WHET_SEARCH_LLM_PANEL_STATE_H

#include "search/llm/adviser.h"
#include "search/llm/panel.h"
#include "search/llm/prompter.h"

/* So many replies in a row that give no policy, and the models are given up. */
#define GIVE_UP_REPLIES 200

struct panel {
	struct ledger ledger;
	struct prompter prompter;
	struct adviser advisers[MAX_MODELS];
	size_t nr_advisers;
	struct yield builtin;

	struct brood ready; /* proposals that await a generation */
	size_t round_left;  /* under STRATEGY_PAPER: still to be asked for */
	bool has_failed; /* a server or the budget allows no request at all */
	bool is_broke;	 /* the budget refused the latest request */
	s64 heard_us;	 /* the latest answer, or the start of a wait for one */
	/* Of the latest generation: its proposals, its start and its length. */
	size_t nr_handed;
	s64 left_us, away_us;
	s64 nr_barren; /* replies since one gave a candidate */
	/* Requests since search->improved_at was this. */
	s64 nr_stalled, improved_at;
};

/* How many more requests @model should get now. */
size_t schedule_requests(const struct panel *panel, const struct search *search,
			 size_t model);
/* How long to wait for the next answer; 0 to go on with what there is. */
s64 schedule_wait(const struct panel *panel, const struct search *search,
		  size_t nr_heard, bool had_news);
/* How many candidates the built-in generator adds to @proposals. */
size_t schedule_breeding(const struct panel *panel, const struct search *search,
			 size_t proposals);
/* How long a request may take before the search stops counting on it. */
s64 schedule_patience(const struct panel *panel);
const char *schedule_reason_to_stop(const struct panel *panel,
				    const struct search *search);

#endif
