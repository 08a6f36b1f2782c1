// SPDX-License-Identifier: MIT
/* What a search may spend on its models, and on which. */
#include <math.h>

#include "base/random.h"
#include "search/llm/budget.h"
#include "search/llm/effort.h"
#include "tests/support/test.h"

#define MAX_TOKENS 1000
#define MOST_UNDER_WAY 16

static const struct price price = { 3, 15 };

struct flight {
	struct charge charge;
	size_t bytes;
};

/* Any answer that an honest server could give, and what it would bill. */
static struct answer draw_answer(struct rng *rng, const struct flight *flight,
				 struct charge *bill)
{
	struct answer answer = {
		.status = rng_below(rng, ANSWER_TOO_LONG + 1),
		.input_tokens = 1 + rng_below(rng, flight->bytes),
		.output_tokens = rng_below(rng, MAX_TOKENS + 1),
	};

	answer.cache_write_tokens = rng_below(rng, answer.input_tokens + 1);
	if (answer.status == ANSWER_UNSENT || answer.status == ANSWER_TOO_LONG)
		return answer;
	bill->requests++;
	bill->input_tokens += answer.input_tokens;
	bill->output_tokens += answer.output_tokens;
	bill->dollars +=
		(3 * (answer.input_tokens + 0.25 * answer.cache_write_tokens) +
		 15.0 * answer.output_tokens) /
		1e6;
	if (answer.status == ANSWER_LOST || rng_chance(rng, 0.2))
		answer.input_tokens = answer.output_tokens = UNKNOWN_TOKENS;
	return answer;
}

static struct charge spend_all(struct allowance limit, u64 seed)
{
	struct flight flights[MOST_UNDER_WAY];
	struct budget budget = { .limit = limit };
	struct rng rng = { seed };
	struct charge bill = { 0 };
	size_t count = 0;

	for (;;) {
		struct flight next = { .bytes = 100 + rng_below(&rng, 9000) };
		struct answer answer;

		next.charge = budget_quote(&budget, price, next.bytes,
					   MAX_TOKENS);
		if (count < MOST_UNDER_WAY &&
		    budget_allows(&budget, &next.charge)) {
			budget_commit(&budget, &next.charge);
			flights[count++] = next;
			continue;
		}
		if (!count--)
			return bill;
		answer = draw_answer(&rng, &flights[count], &bill);
		budget_settle(&budget, price, &answer, &flights[count].charge);
	}
}

static void no_order_of_answers_overshoots_a_budget(void **state)
{
	for (u64 seed = 0; seed < 300; seed++) {
		struct charge bill =
			spend_all((struct allowance){ .tokens = 300000 }, seed);

		assert_in_range(bill.input_tokens + bill.output_tokens, 100000,
				300000);
		bill = spend_all((struct allowance){ .dollars = 1.5 }, seed);
		assert_true(bill.dollars > 0.5 && bill.dollars <= 1.5);
		bill = spend_all((struct allowance){ .requests = 40 }, seed);
		assert_in_range(bill.requests, 15, 40);
	}
}

static void a_server_that_counts_more_raises_later_quotes(void **state)
{
	struct answer answer = { .status = ANSWER_COMPLETE,
				 .input_tokens = 700,
				 .output_tokens = 5000 };
	struct budget budget = { 0 };
	struct charge charge = budget_quote(&budget, price, 100, MAX_TOKENS);

	budget_commit(&budget, &charge);
	budget_settle(&budget, price, &answer, &charge);
	assert_int_equal(budget.committed.output_tokens, 5000);
	charge = budget_quote(&budget, price, 100, MAX_TOKENS);
	assert_int_equal(charge.input_tokens, 700);
	assert_int_equal(charge.output_tokens, 5000);
}

static void effort_follows_what_pays_now(void **state)
{
	struct yield first = { 0 }, second = { 0 };

	assert_true(effort_for(&first, yield_rate(&second)) == 1);
	for (int i = 0; i < 20; i++) {
		yield_note(&first, 1, 1);
		yield_note(&second, 1, 0);
	}
	assert_true(effort_for(&second, yield_rate(&first)) == LEAST_EFFORT);
	for (int i = 0; i < 20; i++) {
		yield_note(&first, 1, 0);
		yield_note(&second, LEAST_EFFORT, LEAST_EFFORT);
	}
	assert_true(effort_for(&first, yield_rate(&second)) < 0.5);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(no_order_of_answers_overshoots_a_budget),
		cmocka_unit_test(a_server_that_counts_more_raises_later_quotes),
		cmocka_unit_test(effort_follows_what_pays_now),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
