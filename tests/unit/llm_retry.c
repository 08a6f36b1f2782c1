// SPDX-License-Identifier: MIT
/* What a failed request means, and when it is made again. */
#include <time.h>

#include "generate/llm/libcurl.h"
#include "generate/llm/pace.h"
#include "generate/llm/scrub.h"
#include "tests/support/test.h"

#define SECOND USEC_PER_SEC

static struct response response_of(long status, const char *body)
{
	struct response response = { .was_sent = true, .status = status };

	buffer_puts(&response.body, body);
	response.json = scrub_json(&response.body);
	return response;
}

static void classifies_failures(void **state)
{
	static const struct {
		long status;
		const char *body;
		enum failure failure;
	} cases[] = {
		{ 0, "", FAILURE_LOST },
		{ 200, "prompt is too long", FAILURE_LOST },
		{ 307, "", FAILURE_DENIED },
		{ 400, "{\"error\":{\"code\":400}}", FAILURE_DENIED },
		{ 400, "{\"error\":\"Use 'max_completion_tokens'\"}",
		  FAILURE_CAP_RENAMED },
		{ 400,
		  "{\"message\":\"'max_completion_tokens' is too large. This model's maximum context length is 9\"}",
		  FAILURE_TOO_LONG },
		{ 400,
		  "{\"error\":{\"message\":\"Your credit balance is too low\"}}",
		  FAILURE_NO_QUOTA },
		{ 400, "{\"error\":{\"code\":\"content_filter\"}}",
		  FAILURE_FILTERED },
		{ 402, "", FAILURE_NO_QUOTA },
		{ 403, "<html>", FAILURE_DENIED },
		{ 408, "", FAILURE_PASSING },
		{ 409, "", FAILURE_PASSING },
		{ 413, "", FAILURE_TOO_LONG },
		{ 429, "[7]", FAILURE_RATE_LIMIT },
		{ 429, "{\"error\":{\"type\":\"insufficient_quota\"}}",
		  FAILURE_NO_QUOTA },
		{ 429, "{\"error\":{\"code\":\"insufficient_quota\"}}",
		  FAILURE_NO_QUOTA },
		{ 500, "{\"error\":{\"type\":\"exceed_context_size_error\"}}",
		  FAILURE_TOO_LONG },
		{ 503, "{\"error\":{\"message\":\"Loading model\"}}",
		  FAILURE_LOADING },
		{ 529, "", FAILURE_PASSING },
	};
	struct response unsent = { 0 };

	assert_int_equal(response_failure(&unsent), FAILURE_PASSING);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct response response = response_of(cases[i].status,
						       cases[i].body);

		if (response_failure(&response) != cases[i].failure)
			fail_msg("%ld %s", cases[i].status, cases[i].body);
		response_free(&response);
	}
}

static void finds_the_reason(void **state)
{
	static const char *const cases[][2] = {
		{ "{\"error\":{\"message\":\"a\\nb\"}}", "HTTP 400: a b" },
		{ "[{\"error\":{\"message\":\"a\"}}]", "HTTP 400: a" },
		{ "{\"error\":\"a\"}", "HTTP 400: a" },
		{ "{\"detail\":\"a\"}", "HTTP 400: a" },
		{ "<p>\r\na</p>\r\n", "HTTP 400: <p> a</p>" },
		{ "", "HTTP 400" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct response response = response_of(400, cases[i][0]);
		char *reason = response_reason(&response);

		assert_string_equal(reason, cases[i][1]);
		free(reason);
		response_free(&response);
	}
}

static s64 delay_of(const char *first, const char *second)
{
	struct response response = { .delay_us = NO_DELAY };

	response_read_header(&response, first);
	response_read_header(&response, second);
	return response.delay_us;
}

static void reads_headers(void **state)
{
	struct response response = { .was_sent = true, .status = 400 };
	time_t later = time(NULL) + 100;
	char date[64];

	assert_int_equal(libcurl_load(), 0);
	assert_int_equal(delay_of("retry-after: 1.5\r\n", ""), 1500000);
	assert_int_equal(delay_of("Retry-After-Ms: 7", "Retry-After: 1"), 7000);
	assert_int_equal(delay_of("Retry-After: 1", "retry-after-ms: 7"), 7000);
	assert_int_equal(delay_of("Retry-After: 1", "retry-after-ms:"), SECOND);
	assert_int_equal(delay_of("Retry-After: -3", ""), NO_DELAY);
	assert_int_equal(delay_of("Retry-After: nan", ""), NO_DELAY);
	assert_true(delay_of("Retry-After: 1e999", "") > MAX_SERVER_DELAY_US);
	assert_int_equal(delay_of("Retry-After: Sun, 06 Nov 1994 08:49:37 GMT",
				  ""),
			 NO_DELAY);
	strftime(date, sizeof(date), "Retry-After: %a, %d %b %Y %T GMT\r\n",
		 gmtime(&later));
	assert_between(delay_of(date, ""), 50 * SECOND, 100 * SECOND);

	response_read_header(&response, "X-Should-Retry: true\r\n");
	assert_int_equal(response_failure(&response), FAILURE_PASSING);
}

/* Of an attempt that fails as soon as it starts. */
static s64 fail_at(struct pace *pace, s64 now_us, enum failure failure,
		   unsigned int attempts, s64 delay_us)
{
	struct setback setback = {
		.failure = failure,
		.attempts = attempts,
		.delay_us = delay_us,
		.started_us = now_us,
		.now_us = now_us + 1,
	};

	return pace_fail(pace, &setback);
}

static void backs_off_from_a_dead_server(void **state)
{
	struct pace pace = { 0 };
	s64 now_us = 0;

	for (unsigned int attempt = 1; attempt < MAX_ATTEMPTS; attempt++) {
		now_us = fail_at(&pace, now_us, FAILURE_PASSING, attempt,
				 NO_DELAY);
		assert_true(pace_next_us(&pace) < now_us);
	}
	assert_between(now_us, 5.6 * SECOND, 7.5 * SECOND);
	for (int letter = 0; letter < 2000; letter++) {
		now_us = MAX(now_us, pace_next_us(&pace));
		assert_int_equal(fail_at(&pace, now_us, FAILURE_PASSING, 1,
					 NO_DELAY),
				 NEVER);
	}
	assert_between(pace_next_us(&pace) - now_us, 22 * SECOND, 30 * SECOND);

	pace_succeed(&pace);
	assert_int_equal(pace_next_us(&pace), 0);
	assert_int_not_equal(
		fail_at(&pace, now_us, FAILURE_PASSING, 1, NO_DELAY), NEVER);
}

static void lets_one_bad_letter_hold_up_no_other(void **state)
{
	struct pace pace = { 0 };

	for (unsigned int attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
		s64 retry_us = fail_at(&pace, attempt * SECOND, FAILURE_PASSING,
				       attempt, NO_DELAY);

		assert_int_equal(retry_us == NEVER, attempt == MAX_ATTEMPTS);
		assert_int_equal(pace_next_us(&pace), 0);
		pace_succeed(&pace);
	}
}

static void counts_simultaneous_failures_once(void **state)
{
	struct pace pace = { 0 };

	for (int letter = 0; letter < 100; letter++)
		assert_between(fail_at(&pace, 0, FAILURE_PASSING, 1, NO_DELAY),
			       0.37 * SECOND, 0.51 * SECOND);
	assert_int_equal(pace_next_us(&pace), 0);
}

static void obeys_a_rate_limit_within_reason(void **state)
{
	struct pace pace = { 0 };

	assert_int_equal(fail_at(&pace, 0, FAILURE_RATE_LIMIT, 1, 9 * SECOND),
			 9 * SECOND + 1);
	pace_succeed(&pace);
	assert_int_equal(pace_next_us(&pace), 9 * SECOND + 1);
	assert_int_equal(fail_at(&pace, 0, FAILURE_RATE_LIMIT, 1, 999 * SECOND),
			 NEVER);
	assert_int_equal(pace_next_us(&pace), MAX_SERVER_DELAY_US + 1);
}

static void slows_down_for_losses_in_a_row(void **state)
{
	struct pace pace = { 0 };

	for (int loss = 1; loss <= 3; loss++) {
		assert_int_equal(pace_next_us(&pace), 0);
		assert_int_equal(
			fail_at(&pace, loss, FAILURE_LOST, 1, NO_DELAY), NEVER);
	}
	assert_between(pace_next_us(&pace), 0.09 * SECOND, 0.13 * SECOND);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(classifies_failures),
		cmocka_unit_test(finds_the_reason),
		cmocka_unit_test(reads_headers),
		cmocka_unit_test(backs_off_from_a_dead_server),
		cmocka_unit_test(lets_one_bad_letter_hold_up_no_other),
		cmocka_unit_test(counts_simultaneous_failures_once),
		cmocka_unit_test(obeys_a_rate_limit_within_reason),
		cmocka_unit_test(slows_down_for_losses_in_a_row),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
