/* SPDX-License-Identifier: MIT */
/* What requests cost, and how much more a run may spend. */
#ifndef WHET_SEARCH_LLM_BUDGET_H
#define WHET_SEARCH_LLM_BUDGET_H

#include "generate/llm/answer.h"

/* Dollars for a million tokens; NaN where the user gave none. */
struct price {
	double input, output;
};

struct charge {
	s64 requests;
	s64 input_tokens, output_tokens;
	double dollars; /* NaN without a price */
};

/* Zero means no limit. */
struct allowance {
	s64 requests;
	s64 tokens;
	double dollars;
};

struct budget {
	struct allowance limit;
	/* What was spent, and the most that requests under way can cost. */
	struct charge committed;
	/* The most that a server ever counted beyond what it should have. */
	s64 extra_input, extra_output;
};

/* For a million tokens of the dearest kind. */
double price_at_most(struct price price);

bool answer_was_free(const struct answer *answer);
/* The most that a request can cost. */
struct charge budget_quote(const struct budget *budget, struct price price,
			   size_t prompt_bytes, s64 max_tokens);
bool budget_allows(const struct budget *budget, const struct charge *charge);
void budget_commit(struct budget *budget, const struct charge *charge);
/*
 * Turn the committed @charge into what @answer really cost, where that is
 * known.
 */
void budget_settle(struct budget *budget, struct price price,
		   const struct answer *answer, struct charge *charge);

static inline bool allowance_is_finite(const struct allowance *allowance)
{
	return allowance->requests || allowance->tokens ||
	       allowance->dollars > 0;
}

#endif
