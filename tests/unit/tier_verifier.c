// SPDX-License-Identifier: MIT
/*
 * Whatever tier policy the checker accepts passes the verifier, with no module
 * loaded. WHET_TEST_POLICIES sets how many of each kind to try.
 */
#include "generate/generator.h"
#include "loader/object.h"
#include "policy/parse.h"
#include "policy/print.h"
#include "policy/seeds.h"
#include "tests/support/policies.h"
#include "tests/support/test.h"

static int policies_wanted(void)
{
	const char *text = getenv("WHET_TEST_POLICIES");

	return text ? (int)strtol(text, NULL, 10) : 15;
}

static void check_verifies(const struct policy *policy)
{
	struct verification verification = { 0 };

	if (bpf_obstacle())
		skip_without("root");
	if (policy_verify(policy, &verification))
		fail_msg("%s\n%s", verification.diagnostics.at[0].message,
			 policy_print(policy));
	assert_int_equal(verification.nr_programs, 1);
}

static void check_source_verifies(const char *source)
{
	struct policy *policy = parsed(source, NULL);

	check_verifies(policy);
	policy_free(policy);
}

static void seeds_verify(void **state)
{
	struct seed seed;
	size_t count = 0;

	for (; seed_at("tier", count, &seed); count++)
		check_source_verifies(seed.source);
	assert_true(count > 0);
}

/* The array and the features would not both fit the stack. */
static void a_policy_has_the_stack_to_itself(void **state)
{
	check_source_verifies("#include <whet/tier.h>\n"
			      "s64 score(const struct tier_ctx *c)\n{\n"
			      "s64 own[32] = { 0 };\n"
			      "own[c->idle] = c->accesses[c->age];\n"
			      "return own[c->since_moved];\n}\n");
}

static void a_policy_that_reads_nothing_verifies(void **state)
{
	check_source_verifies(
		"#include <whet/tier.h>\n"
		"s64 score(const struct tier_ctx *c)\n{\nreturn 1;\n}\n");
}

static void wild_policies_verify(void **state)
{
	for (int i = 0; i < policies_wanted(); i++) {
		struct rng rng = rng_for(1, i);
		char *source = random_tier_policy_source(&rng);

		check_source_verifies(source);
		free(source);
	}
}

/* Takes @parent, and gives it back if the checker refuses the child. */
static struct policy *bred(struct policy *parent, const struct policy *mate,
			   struct rng *rng)
{
	struct diagnostics diagnostics = { 0 };
	struct proposal proposal;
	struct policy *child;
	int err;

	if (!builtin_generator.propose(&(struct request){ parent, mate, rng },
				       &proposal))
		return parent;
	err = policy_parse(proposal.source, NULL, &child, &diagnostics);
	free(proposal.source);
	if (err)
		return parent;
	policy_free(parent);
	return child;
}

static void bred_policies_verify(void **state)
{
	struct policy *mate = parsed(seed_source("tier", "sum"), NULL);

	for (int i = 0; i < policies_wanted(); i++) {
		struct policy *policy = parsed(seed_source("tier", "blend"),
					       NULL);
		struct rng rng = rng_for(1, i);

		for (u32 steps = 4 + rng_below(&rng, 16); steps--;)
			policy = bred(policy, mate, &rng);
		check_verifies(policy);
		policy_free(policy);
	}
	policy_free(mate);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(seeds_verify),
		cmocka_unit_test(a_policy_has_the_stack_to_itself),
		cmocka_unit_test(a_policy_that_reads_nothing_verifies),
		cmocka_unit_test(wild_policies_verify),
		cmocka_unit_test(bred_policies_verify),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
