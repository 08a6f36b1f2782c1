// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "search/llm/adviser.h"

/* Rough figures, to fit a prompt into a context that is known. */
#define BYTES_A_TOKEN 3
#define EXAMPLE_TOKENS 1000
#define LEAST_REPLY_TOKENS 500

static void write_instructions(struct adviser *adviser)
{
	free(adviser->instructions);
	adviser->instructions = prompt_instructions(&adviser->briefing);
}

static bool fits_context(const struct adviser *adviser)
{
	s64 tokens = (s64)strlen(adviser->instructions) / BYTES_A_TOKEN +
		     EXAMPLE_TOKENS + LEAST_REPLY_TOKENS;

	return !adviser->model->context_tokens ||
	       tokens <= adviser->model->context_tokens;
}

int adviser_open(struct adviser *adviser, const struct ledger *ledger,
		 size_t model, const struct briefing *briefing)
{
	enum grammar_use use = ledger->settings->grammar;

	*adviser = (struct adviser){ .model = &ledger->settings->models[model],
				     .briefing = *briefing };
	if (use == GRAMMAR_ON ||
	    (use == GRAMMAR_AUTO && adviser->model->takes_grammar)) {
		adviser->briefing.has_grammar = true;
		adviser->grammar = prompt_grammar(&adviser->briefing);
	}
	write_instructions(adviser);
	while (!fits_context(adviser) &&
	       adviser->briefing.brevity < MAX_BREVITY) {
		adviser->briefing.brevity++;
		write_instructions(adviser);
	}
	return exchange_instructions(ledger->store, adviser->instructions,
				     &adviser->instructions_id);
}

void adviser_close(struct adviser *adviser)
{
	free(adviser->instructions);
	free(adviser->grammar);
}

bool adviser_ask(const struct adviser *adviser, struct ledger *ledger,
		 struct exchange *exchange)
{
	if (!exchange->model)
		exchange->model = xstrdup(adviser->model->label);
	exchange->instructions = adviser->instructions_id;
	return ledger_post(ledger, exchange, adviser->instructions,
			   adviser->grammar);
}

static bool is_news(struct adviser *adviser, enum answer_status trouble)
{
	bool is_new = !(adviser->warned >> trouble & 1);

	adviser->warned |= 1U << trouble;
	return is_new;
}

static int shorten_prompts(struct adviser *adviser, const struct ledger *ledger,
			   const struct exchange *exchange, const char *reason)
{
	const char *label = adviser->model->label;

	if (exchange->instructions != adviser->instructions_id)
		return 0;
	if (adviser->briefing.brevity == MAX_BREVITY)
		return adviser->has_replied ?
			       0 :
			       fail_input(
				       "%s: %s; give the server a larger context, or lower --llm-max-tokens",
				       label, reason);
	if (is_news(adviser, ANSWER_TOO_LONG))
		log_warning("%s: %s; prompts will be shorter", label, reason);
	adviser->briefing.brevity++;
	write_instructions(adviser);
	return exchange_instructions(ledger->store, adviser->instructions,
				     &adviser->instructions_id);
}

static void note_reply(struct adviser *adviser, const struct exchange *exchange)
{
	const struct answer *answer = &exchange->answer;
	const char *label = adviser->model->label;
	s64 took_us = (s64)(answer->seconds * USEC_PER_SEC);

	adviser->latency_us = adviser->has_replied ?
				      (3 * adviser->latency_us + took_us) / 4 :
				      took_us;
	adviser->has_replied = true;
	adviser->failing_since_us = adviser->outage_us = 0;
	if (answer->status == ANSWER_TRUNCATED &&
	    is_news(adviser, ANSWER_TRUNCATED))
		log_warning(
			"%s: a reply was cut short; if many are, raise --llm-max-tokens",
			label);
}

static void note_failure(struct adviser *adviser, const struct answer *answer)
{
	bool is_first = !adviser->failing_since_us;

	if (is_first)
		adviser->failing_since_us = clock_us();
	/* One that is unsent has been tried several times already. */
	if (!is_first || answer->status == ANSWER_UNSENT)
		adviser->outage_us = MAX(clock_us() - adviser->failing_since_us,
					 1);
}

int adviser_hear(struct adviser *adviser, const struct ledger *ledger,
		 const struct exchange *exchange)
{
	const struct answer *answer = &exchange->answer;
	const char *reason = answer->error ? answer->error : "no reason given";
	const char *label = adviser->model->label;

	switch (answer->status) {
	case ANSWER_DENIED:
		return fail_input(
			"%s: %s; check the key, the model's name and --llm-url",
			label, reason);
	case ANSWER_NO_QUOTA:
		return fail_machine("%s: %s; add credit to the account", label,
				    reason);
	case ANSWER_TOO_LONG:
		return shorten_prompts(adviser, ledger, exchange, reason);
	case ANSWER_UNSENT:
	case ANSWER_LOST:
		/* The search itself called it back. */
		if (!ledger->courier)
			return 0;
		note_failure(adviser, answer);
		if (is_news(adviser, answer->status))
			log_warning(
				"%s: %s; the search goes on, and keeps trying",
				label, reason);
		return 0;
	default:
		note_reply(adviser, exchange);
		return 0;
	}
}
