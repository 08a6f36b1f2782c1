/* SPDX-License-Identifier: MIT */
/* What a search tells its models: of the workload, and of their parents. */
#ifndef WHET_SEARCH_LLM_COUNSEL_H
#define WHET_SEARCH_LLM_COUNSEL_H

#include "search/llm/exchange.h"
#include "search/search.h"

struct counsel {
	struct briefing briefing;
	char *workload;
	const char *rival; /* the strongest baseline in training */
};

int counsel_open(struct counsel *counsel, const struct search *search,
		 const char *hint);
void counsel_close(struct counsel *counsel);

/* Give a diagnosis to each of @parents that has none. */
int counsel_diagnose(const struct counsel *counsel, const struct search *search,
		     const struct population *parents);
/* A request for a new policy, with examples from @parents, and no model yet. */
struct exchange *counsel_ask(const struct briefing *briefing,
			     const struct task *task,
			     const struct population *parents,
			     enum purpose purpose, struct rng *rng);

#endif
