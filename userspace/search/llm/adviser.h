/* SPDX-License-Identifier: MIT */
/* One model as a search has come to know it. */
#ifndef WHET_SEARCH_LLM_ADVISER_H
#define WHET_SEARCH_LLM_ADVISER_H

#include "search/llm/ledger.h"
#include "search/llm/effort.h"

struct adviser {
	const struct model *model;
	struct briefing briefing;
	char *instructions, *grammar;
	s64 instructions_id;

	struct yield yield;
	s64 latency_us;	      /* of its latest replies; 0 before any */
	s64 failing_since_us; /* 0 while it answers */
	/* From then to its latest failure; 0 while that may be a mishap. */
	s64 outage_us;
	bool has_replied;
	u32 warned; /* a bit for each trouble that the user was told of */
};

int adviser_open(struct adviser *adviser, const struct ledger *ledger,
		 size_t model, const struct briefing *briefing);
void adviser_close(struct adviser *adviser);

/* Takes @exchange over; false if the budget cannot bear it. */
bool adviser_ask(const struct adviser *adviser, struct ledger *ledger,
		 struct exchange *exchange);
/* Learn from an answer. Fails where no later request can succeed. */
int adviser_hear(struct adviser *adviser, const struct ledger *ledger,
		 const struct exchange *exchange);

#endif
