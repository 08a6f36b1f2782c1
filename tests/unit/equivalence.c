// SPDX-License-Identifier: MIT
/*
 * Whatever the checker accepts passes the verifier, and gives one answer in
 * native code and in BPF. WHET_TEST_POLICIES sets how many of each kind to try.
 */
#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <whet/cc.h>

#include "base/alloc.h"
#include "generate/generator.h"
#include "loader/object.h"
#include "policy/parse.h"
#include "policy/print.h"
#include "policy/seeds.h"
#include "policy/standalone.h"
#include "tests/support/policies.h"
#include "tests/support/test.h"

#define INPUTS 300
#define LINEAGE 12

/* struct_ops programs have no test run, so this calls the same function. */
static const char probe_source[] =
	"struct { struct cc_ctx input; s64 output; } probe_io SEC(\".data.probe\");\n"
	"SEC(\"syscall\") int probe(void *unused)\n"
	"{ probe_io.output = whet_cwnd(&probe_io.input); return 0; }\n";

struct probe_io {
	struct cc_ctx input;
	s64 output;
};

static int policy_count_wanted(void)
{
	const char *text = getenv("WHET_TEST_POLICIES");

	return text ? (int)strtol(text, NULL, 10) : 40;
}

static struct bpf_object *load_with_probe(const struct policy *policy)
{
	char *scaffolded = standalone_source(policy, "whet",
					     policy->template->bpf_scaffold);
	char *source = xasprintf("%s%s", scaffolded, probe_source);
	struct verification verification = { 0 };
	struct bpf_object *loaded = NULL;
	struct buffer object = { 0 };

	if (object_compile(source, &object, &verification.diagnostics) ||
	    object_load(&object, &loaded, &verification))
		fail_msg("%s\n%s", verification.diagnostics.at[0].message,
			 policy_print(policy));
	buffer_free(&object);
	free(source);
	free(scaffolded);
	return loaded;
}

static s64 answer_in_kernel(struct bpf_object *object,
			    const struct cc_ctx *input)
{
	int program = bpf_program__fd(
		bpf_object__find_program_by_name(object, "probe"));
	int map = bpf_object__find_map_fd_by_name(object, ".data.probe"),
	    key = 0;
	struct probe_io io = { .input = *input };
	LIBBPF_OPTS(bpf_test_run_opts, run);

	assert_int_equal(bpf_map_update_elem(map, &key, &io, BPF_ANY), 0);
	assert_int_equal(bpf_prog_test_run_opts(program, &run), 0);
	assert_int_equal(bpf_map_lookup_elem(map, &key, &io), 0);
	return io.output;
}

static void check_agreement(const char *source, struct rng *rng)
{
	struct compiled policy = compiled_from(source, NULL);
	struct bpf_object *object = load_with_probe(policy.ir);

	for (int i = 0; i < INPUTS; i++) {
		union {
			struct cc_ctx ctx;
			s64 fields[sizeof(struct cc_ctx) / sizeof(s64)];
		} input;
		s64 native;

		for (size_t f = 0; f < ARRAY_SIZE(input.fields); f++)
			input.fields[f] = i % 3 ? awkward_number(rng) :
						  rng_below(rng, 200000);
		native = policy.native->entries[0].integer(
			&input.ctx, policy.native->constants);
		if (native != answer_in_kernel(object, &input.ctx))
			fail_msg(
				"native code and BPF differ on input %d of\n%s",
				i, source);
	}
	bpf_object__close(object);
	compiled_free(&policy);
}

static struct policy *random_seed(struct rng *rng)
{
	struct seed seed;

	while (!seed_at("cc", rng_below(rng, 32), &seed))
		continue;
	return parsed(seed.source, NULL);
}

/* Up to LINEAGE accepted changes away from a seed. */
static char *bred_source(struct rng *rng)
{
	struct policy *policy = random_seed(rng), *mate = random_seed(rng),
		      *child;
	char *source;

	for (u32 steps = 1 + rng_below(rng, LINEAGE); steps;) {
		struct diagnostics diagnostics = { 0 };
		struct proposal proposal;

		if (!builtin_generator.propose(
			    &(struct request){ policy, mate, rng }, &proposal))
			continue;
		if (!policy_parse(proposal.source, NULL, &child,
				  &diagnostics)) {
			policy_free(policy);
			policy = child;
			steps--;
		}
		free(proposal.source);
	}
	source = policy_print(policy);
	policy_free(mate);
	policy_free(policy);
	return source;
}

static void check_many(char *(*generate)(struct rng *rng))
{
	if (bpf_obstacle())
		skip_without("root");
	for (int i = 0; i < policy_count_wanted(); i++) {
		struct rng rng = rng_for(1, i);
		char *source = generate(&rng);

		check_agreement(source, &rng);
		free(source);
	}
}

static void bred_policies_agree(void **state)
{
	check_many(bred_source);
}

static void wild_policies_agree(void **state)
{
	check_many(random_policy_source);
}

/* This one always gives 0, which clang sees late enough to keep the call. */
static void a_policy_that_needs_no_context_agrees(void **state)
{
	struct rng rng = rng_for(1, 357);
	char *source;

	if (bpf_obstacle())
		skip_without("root");
	source = random_policy_source(&rng);
	check_agreement(source, &rng);
	free(source);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(bred_policies_agree),
		cmocka_unit_test(wild_policies_agree),
		cmocka_unit_test(a_policy_that_needs_no_context_agrees),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
