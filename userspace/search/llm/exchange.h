/* SPDX-License-Identifier: MIT */
/* A request to a model and what came of it, as run.db keeps them. */
#ifndef WHET_SEARCH_LLM_EXCHANGE_H
#define WHET_SEARCH_LLM_EXCHANGE_H

#include "generate/llm/prompt.h"
#include "search/llm/budget.h"
#include "search/store.h"

enum exchange_outcome {
	OUTCOME_NONE, /* there is no reply, or it is not read yet */
	OUTCOME_PASSED,
	OUTCOME_MENDED,
	OUTCOME_REJECTED,
};

/* It owns its texts. */
struct exchange {
	s64 id;
	char *model;
	enum purpose purpose;
	s64 proposal; /* the request that began its chain of repairs */
	int repairs;  /* in that chain, up to and with this one */
	/* Candidates. Without a family, it founds one. */
	s64 parent, mate, family;
	s64 instructions;
	char *prompt;
	struct charge charge; /* the most that it can cost, until it is known */

	bool is_answered;
	struct answer answer;
	enum exchange_outcome outcome;
	const char *cause; /* a constant text, or NULL */
};

typedef int exchange_fn(struct exchange *exchange, void *context);

/* A new one in the chain of @former, with no prompt yet. */
struct exchange *exchange_follow(const struct exchange *former);
void exchange_free(struct exchange *exchange); /* accepts NULL */

/* The id of the system prompt @text, which is stored once. */
int exchange_instructions(struct store *store, const char *text, s64 *id);
int exchange_save(struct store *store, const struct exchange *exchange);
/* Note that @candidate came of its exchange. */
int exchange_link(struct store *store, const struct candidate *candidate);
/* Put a price on the requests to @model that were made without one. */
int exchanges_price(struct store *store, const char *model, struct price price);
/* The sum of all charges, and the first free id. */
int exchanges_total(const struct store *store, struct charge *total,
		    s64 *next_id);

/* In both, @each takes the exchange over. Those that a kill left unfinished: */
int exchanges_pending(const struct store *store, exchange_fn *each,
		      void *context);
/* Those that gave the @count candidates from @first on. */
int exchanges_behind(const struct store *store, s64 first, size_t count,
		     exchange_fn *each, void *context);

#endif
