// SPDX-License-Identifier: MIT
#include <math.h>

#include "base/buffer.h"
#include "base/error.h"
#include "search/llm/spending.h"

static bool may_be_billed(const struct llm_settings *settings)
{
	for (size_t i = 0; i < settings->nr_models; i++)
		if (settings->models[i].has_key ||
		    settings->prices[i].output > 0)
			return true;
	return false;
}

/* The dollars that the limits on dollars and tokens leave possible; else NaN.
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
		buffer_printf(
			text,
			"%lld requests, each with a reply of up to %lld tokens",
			limit->requests, settings->courier.max_tokens);
	if (limit->tokens)
		buffer_printf(text, "%s%lld tokens", text->size ? "; " : "",
			      limit->tokens);
	if (!isnan(dollars))
		buffer_printf(text, "%s$%.*f", text->size ? "; " : "",
			      dollars < 1 ? 4 : 2, dollars);
}

void spending_announce(const struct llm_settings *settings,
		       struct budget *budget)
{
	const struct charge *spent = &budget->committed;
	bool is_default = !allowance_is_finite(&budget->limit);
	struct buffer limits = { 0 };

	if (is_default && !may_be_billed(settings)) {
		log_note(
			"No API key is in use, so this run has no budget; --budget-tokens sets one.");
		return;
	}
	if (is_default)
		budget->limit.tokens = DEFAULT_TOKEN_BUDGET;
	list_limits(&limits, settings, &budget->limit);
	log_note("This run may spend at most %s.%s", limits.data,
		 is_default ?
			 " --budget-tokens and --budget-dollars change that." :
			 "");
	if (spent->requests)
		log_note("Of that, it has used %lld requests and %lld tokens.",
			 spent->requests,
			 spent->input_tokens + spent->output_tokens);
	buffer_free(&limits);
}

int spending_refuse(const struct llm_settings *settings,
		    size_t instruction_bytes)
{
	return fail_input(
		"the budget cannot bear one request, which may take over %lld tokens; raise it, or lower --llm-max-tokens",
		(s64)instruction_bytes + settings->courier.max_tokens);
}
