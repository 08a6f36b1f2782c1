// SPDX-License-Identifier: MIT
/* Floating point in a reply for an integer task keeps its value. */
#include <whet/cc.h>

#include "base/alloc.h"
#include "generate/llm/reply.h"
#include "policy/print.h"
#include "tests/support/policies.h"
#include "tests/support/test.h"

#define TOP                                                    \
	"#include <whet/cc.h>\n#define GAIN 1.25f\n"           \
	"static double blend(double a, double b, s64 parts)\n" \
	"{ return a + (b - a) / parts; }\n"

static const struct template *cc;

static char *source_of(const char *body)
{
	return xasprintf(TOP "s64 cwnd(const struct cc_ctx *c) { %s }\n", body);
}

static struct policy *mended(const char *source)
{
	struct reading reading;
	struct policy *policy;

	assert_int_equal(reply_read(cc, source, &reading), 0);
	if (!reading.policy)
		fail_msg("%s in:\n%s", reading.diagnostics.at[0].message,
			 reading.code);
	assert_string_equal(reading.cause, "floating-point");
	policy = policy_clone(reading.policy);
	reading_free(&reading);
	return policy;
}

static void it_reads_as_a_person_would_write_it(void **state)
{
	static const char *const examples[][2] = {
		{ "return c->cwnd * 0.7;", "return c->cwnd * 7 / 10;" },
		{ "return 0.7 * c->cwnd;", "return c->cwnd * 7 / 10;" },
		{ "return c->cwnd / 1.5;", "return c->cwnd * 10 / 15;" },
		{ "return c->cwnd * 2.0;", "return c->cwnd * 2;" },
		{ "return c->cwnd * GAIN;", "return c->cwnd * 125 / 100;" },
		{ "s64 w = c->cwnd; w *= 0.7; return w;", "w = w * 7 / 10;" },
		{ "return c->cwnd + 0.5 * c->acked;",
		  "return c->cwnd + c->acked * 5 / 10;" },
		{ "return c->rtt_us > 1.25 * c->min_rtt_us;",
		  "c->rtt_us * 100 > c->min_rtt_us * 125;" },
		{ "return (double)c->acked / c->cwnd * c->mss;",
		  "return c->acked * c->mss / c->cwnd;" },
		{ "return c->delivery_rate * (c->rtt_us / 1e6);",
		  "return c->delivery_rate * c->rtt_us / 1000000;" },
		{ "double beta = 0.7; return c->cwnd * beta;",
		  "beta = 7;\n\n\treturn c->cwnd * beta / 10;" },
		{ "return max_t(s64, c->mss, cbrt(c->cwnd));",
		  "return max(c->mss, icbrt(c->cwnd * 1000000) / 100);" },
		{ "return fmax(sqrt(c->cwnd), c->mss);",
		  "return max(isqrt(c->cwnd), c->mss);" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(examples); i++) {
		char *source = source_of(examples[i][0]);
		struct policy *policy = mended(source);
		char *printed = policy_print(policy);

		assert_contains(printed, examples[i][1]);
		free(printed);
		policy_free(policy);
		free(source);
	}
}

/* From a modem to 10 Gbit/s. */
static struct cc_ctx random_flow(struct rng *rng)
{
	struct cc_ctx c = {
		.mss = 1448,
		.cwnd = (s64)rng_log_uniform(rng, 3e3, 1e8),
		.acked = (s64)rng_log_uniform(rng, 1e3, 1e5),
		.min_rtt_us = (s64)rng_log_uniform(rng, 1e3, 3e5),
		.delivery_rate = (s64)rng_log_uniform(rng, 1e4, 1.25e9),
		.since_loss_us = (s64)rng_log_uniform(rng, 1e3, 6e7),
		.round = rng_below(rng, 40),
	};

	c.rtt_us = (s64)((double)c.min_rtt_us * rng_log_uniform(rng, 1, 4));
	return c;
}

static s64 answer(const struct native_policy *policy, const struct cc_ctx *c)
{
	return policy->entries[0].integer(c, policy->constants);
}

/* Against the same code, compiled with its doubles. */
static void values_are_kept(void **state)
{
	static const char *const bodies[] = {
		"return 0.875 * c->cwnd + 0.125 * c->acked;",
		"return c->cwnd * (2.0 / 3) - c->acked / -1.5;",
		"int w = c->cwnd; return w * 0.875;",
		"u32 a = c->acked; return c->cwnd + -0.5 * a;",
		"return c->cwnd * (1 - 0.5 * (c->rtt_us - c->min_rtt_us) / c->rtt_us);",
		"double r = (double)c->min_rtt_us / c->rtt_us; return c->cwnd * r * r;",
		"double g = 1; if (c->round > 9) g = 1.25; else if (c->round) g -= 0.3; return g * c->cwnd;",
		"double s = c->rtt_us / 1e6, bdp = c->delivery_rate * s; return bdp * GAIN;",
		"double w = c->cwnd; w += (double)c->mss * c->acked / w; w *= 0.99; return w;",
		"double t = c->since_loss_us / 1e6; return c->cwnd + 0.4 * pow(t - 2, 3) * c->mss;",
		"const double g[] = { 1.25, 0.75, 1 }; return c->cwnd * g[c->round % 3];",
		"double sum = 0; for (int i = 1; i < 5; i++) sum += 1.0 / i; return sum * c->cwnd;",
		"return c->cwnd * blend(0.5, 1.5, c->round + 1);",
		"return c->cwnd * clamp(c->round / 10.0, 0.5, 2);",
		"return c->cwnd * fabs(c->round > 9 ? -0.3 : 1.1);",
		"return c->mss * sqrt(c->cwnd) + pow(c->cwnd, 1.0 / 3) * 100;",
		"return 1000 * floor((c->round - 20) / 4.0);",
		"return 1000 * ceil((c->round - 20) / 4.0);",
		"return 1000 * round((c->round - 20) / 4.0);",
		"double x = c->round * 0.01; bool b = x; return x && b ? 1000 : 0;",
		"double r = c->delivery_rate * 0.9, s = c->rtt_us / 1e6; r += 0.1 * c->delivery_rate; return r * s * GAIN;",
		"double bdp = c->delivery_rate * 1e-6 * c->rtt_us, g = 1 - 0.05 * c->rtt_us / c->min_rtt_us; return g * g * bdp;",
		"return c->round / 8.0 >= 2.5 ? 1000 : 0;",
	};
	const struct policy *policies[2 * ARRAY_SIZE(bodies)];
	struct template with_doubles = *cc;
	struct native_batch *batch;

	with_doubles.bpf_scaffold = NULL;
	for (size_t i = 0; i < ARRAY_SIZE(bodies); i++) {
		char *source = source_of(bodies[i]);

		policies[2 * i] = parsed(source, &with_doubles);
		policies[2 * i + 1] = mended(source);
		free(source);
	}
	assert_int_equal(native_compile(policies, ARRAY_SIZE(policies), &batch),
			 0);
	for (size_t n = 0; n < 500 * ARRAY_SIZE(bodies); n++) {
		size_t i = n % ARRAY_SIZE(bodies);
		struct rng rng = rng_for(1, n);
		struct cc_ctx c = random_flow(&rng);
		s64 wanted = answer(native_get(batch, 2 * i), &c);
		s64 got = answer(native_get(batch, 2 * i + 1), &c);

		if (llabs(got - wanted) > 3 + llabs(wanted) / 1000)
			fail_msg("%lld for %lld from: %s", got, wanted,
				 policy_print(policies[2 * i + 1]));
	}
	native_free(batch);
	for (size_t i = 0; i < ARRAY_SIZE(policies); i++)
		policy_free((struct policy *)policies[i]);
}

/* Each of these writes its operand out more than once. */
static void nesting_does_not_explode(void **state)
{
	struct buffer reply = { 0 };
	struct reading reading;

	buffer_puts(&reply, "return ");
	for (int i = 0; i < 40; i++)
		buffer_puts(&reply, "pow(ceil(");
	buffer_puts(&reply, "c->cwnd");
	for (int i = 0; i < 40; i++)
		buffer_puts(&reply, " * 0.5), 3)");
	assert_int_equal(reply_read(cc, reply.data, &reading), 0);
	assert_null(reading.policy);
	assert_string_equal(reading.cause, "floating-point");
	reading_free(&reading);
	buffer_free(&reply);
}

static int open_template(void **state)
{
	return template_builtin("cc", &cc);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(it_reads_as_a_person_would_write_it),
		cmocka_unit_test(values_are_kept),
		cmocka_unit_test(nesting_does_not_explode),
	};

	return cmocka_run_group_tests(tests, open_template, NULL);
}
