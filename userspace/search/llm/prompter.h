/* SPDX-License-Identifier: MIT */
/* What a search tells its models: of the workload, and of their parents. */
#ifndef WHET_SEARCH_LLM_PROMPTER_H
#define WHET_SEARCH_LLM_PROMPTER_H

#include "search/llm/exchange.h"
#include "search/search.h"

struct prompter {
	struct briefing briefing;
	char *workload;
	const char *rival; /* the strongest baseline in training */
	char *failure; /* of a proposal, for the next request; may be NULL */
};

int prompter_open(struct prompter *prompter, const struct search *search,
		  const char *hint);
void prompter_close(struct prompter *prompter);

/* Give a diagnosis to each of @parents that has none. */
int prompter_diagnose(const struct prompter *prompter,
		      const struct search *search,
		      const struct population *parents);
/* Keep what the evaluator said of @proposal, if it failed there. */
void prompter_note_failure(struct prompter *prompter,
			   const struct candidate *proposal);
/* Tell of that in @exchange, and in no later one. */
void prompter_tell_failure(struct prompter *prompter,
			   struct exchange *exchange);
/* A request for a new policy, with examples from @parents, and no model yet. */
struct exchange *prompter_ask(const struct briefing *briefing,
			      const struct task *task,
			      const struct population *parents,
			      enum purpose purpose, struct rng *rng);

#endif
