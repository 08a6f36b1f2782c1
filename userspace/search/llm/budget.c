// SPDX-License-Identifier: MIT
#include <math.h>

#include "search/llm/budget.h"

/* What a chat template wraps around the messages. */
#define FRAMING_TOKENS 64
/* Of a token that is written to Anthropic's cache. */
#define CACHE_PREMIUM 0.25

double price_at_most(struct price price)
{
	return fmax((1 + CACHE_PREMIUM) * price.input, price.output);
}

static double dollars_for(struct price price, const struct charge *charge,
			  s64 cache_writes)
{
	double input = (double)charge->input_tokens +
		       CACHE_PREMIUM * (double)cache_writes;

	return (input * price.input +
		(double)charge->output_tokens * price.output) /
	       1e6;
}

struct charge budget_quote(const struct budget *budget, struct price price,
			   size_t prompt_bytes, s64 max_tokens)
{
	/* No tokenizer makes more than a token of a byte. */
	struct charge charge = {
		.requests = 1,
		.input_tokens = (s64)prompt_bytes + FRAMING_TOKENS +
				budget->extra_input,
		.output_tokens = max_tokens + budget->extra_output,
	};

	charge.dollars = dollars_for(price, &charge, charge.input_tokens);
	return charge;
}

static void add(struct charge *sum, const struct charge *charge, int sign)
{
	sum->requests += sign * charge->requests;
	sum->input_tokens += sign * charge->input_tokens;
	sum->output_tokens += sign * charge->output_tokens;
	if (!isnan(charge->dollars))
		sum->dollars += sign * charge->dollars;
}

bool budget_allows(const struct budget *budget, const struct charge *charge)
{
	const struct allowance *limit = &budget->limit;
	struct charge sum = budget->committed;

	add(&sum, charge, 1);
	return (!limit->requests || sum.requests <= limit->requests) &&
	       (!limit->tokens ||
		sum.input_tokens + sum.output_tokens <= limit->tokens) &&
	       (limit->dollars == 0 || sum.dollars <= limit->dollars);
}

void budget_commit(struct budget *budget, const struct charge *charge)
{
	add(&budget->committed, charge, 1);
}

bool answer_was_free(const struct answer *answer)
{
	return answer->status == ANSWER_UNSENT ||
	       answer->status == ANSWER_TOO_LONG ||
	       answer->status == ANSWER_DENIED ||
	       answer->status == ANSWER_NO_QUOTA;
}

static struct charge charge_for(struct price price, const struct answer *answer,
				const struct charge *quote)
{
	struct charge charge = *quote;
	bool knows_input = answer->input_tokens != UNKNOWN_TOKENS;

	/* A prompt that is too long counts, or it could be sent without end. */
	if (answer_was_free(answer))
		return (struct charge){ .requests = answer->status ==
						    ANSWER_TOO_LONG,
					.dollars = 0 * quote->dollars };
	if (knows_input)
		charge.input_tokens = answer->input_tokens;
	if (answer->output_tokens != UNKNOWN_TOKENS)
		charge.output_tokens = answer->output_tokens;
	/* A resumed run may no longer know the price; the quote then stands. */
	if (!isnan(price.input))
		charge.dollars =
			dollars_for(price, &charge,
				    knows_input ? answer->cache_write_tokens :
						  charge.input_tokens);
	return charge;
}

void budget_settle(struct budget *budget, struct price price,
		   const struct answer *answer, struct charge *charge)
{
	struct charge real = charge_for(price, answer, charge);

	budget->extra_input += MAX(real.input_tokens - charge->input_tokens, 0);
	budget->extra_output += MAX(real.output_tokens - charge->output_tokens,
				    0);
	add(&budget->committed, charge, -1);
	add(&budget->committed, &real, 1);
	*charge = real;
}
