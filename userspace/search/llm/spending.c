// SPDX-License-Identifier: MIT
#include <math.h>
#include <string.h>

#include "base/buffer.h"
#include "base/error.h"
#include "base/text.h"
#include "search/llm/spending.h"

/* Where a key may be billed and the user set no budget. */
#define DEFAULT_TOKENS 2000000
/* Twice the most that a usual prompt is quoted at. */
#define PROMPT_TOKENS 32000

static bool may_be_billed(const struct llm_settings *settings)
{
	for (size_t i = 0; i < settings->nr_models; i++)
		if (settings->models[i].has_key ||
		    settings->prices[i].output > 0)
			return true;
	return false;
}

/*
 * The dollars that the limits on dollars and tokens leave possible; else NaN.
 */
static double most_dollars(const struct llm_settings *settings,
			   const struct allowance *limit)
{
	double dearest = NAN, by_tokens;

	for (size_t i = 0; i < settings->nr_models; i++)
		dearest = fmax(dearest, price_at_most(settings->prices[i]));
	by_tokens = limit->tokens ? dearest * (double)limit->tokens / 1e6 : NAN;
	return limit->dollars > 0 ? fmin(limit->dollars, by_tokens) : by_tokens;
}

static void list_limits(struct buffer *text,
			const struct llm_settings *settings,
			const struct allowance *limit)
{
	double dollars = most_dollars(settings, limit);

	if (limit->requests)
		buffer_printf(text, "%lld request%s, ", limit->requests,
			      plural_ending(limit->requests));
	if (limit->tokens)
		buffer_printf(text, "%lld tokens, ", limit->tokens);
	if (!isnan(dollars))
		buffer_printf(text, "$%.*f, ", dollars < 1 ? 4 : 2, dollars);
}

/*
 * A limit on tokens that is kept like any, so that a bill has a bound to be
 * told.
 */
static s64 implied_tokens(const struct llm_settings *settings, s64 requests)
{
	s64 each = PROMPT_TOKENS +
		   (settings->hint ? (s64)strlen(settings->hint) : 0) +
		   settings->courier.max_tokens;

	return requests ? requests * each : DEFAULT_TOKENS;
}

void spending_announce(const struct llm_settings *settings,
		       struct budget *budget)
{
	const struct charge *spent = &budget->committed;
	struct allowance *limit = &budget->limit;
	struct buffer limits = { 0 };

	if (may_be_billed(settings) && !limit->tokens && limit->dollars == 0)
		limit->tokens = implied_tokens(settings, limit->requests);
	list_limits(&limits, settings, limit);
	if (limits.size)
		log_note("This run may spend at most %.*s.",
			 (int)limits.size - 2, limits.data);
	else
		log_note(
			"No API key is in use, so this run has no budget; --budget-tokens sets one.");
	if (spent->requests)
		log_note("So far: requests %lld, tokens %lld, priced at $%.4f.",
			 spent->requests,
			 spent->input_tokens + spent->output_tokens,
			 spent->dollars);
	buffer_free(&limits);
}

int spending_refuse(const struct llm_settings *settings,
		    size_t instruction_bytes)
{
	return fail_input(
		"the budget cannot bear one request, which may take over %lld tokens; raise it, or lower --llm-max-tokens",
		(s64)instruction_bytes + settings->courier.max_tokens);
}
