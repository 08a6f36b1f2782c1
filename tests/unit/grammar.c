// SPDX-License-Identifier: MIT
/* What the grammar for a model's replies admits. */
#include "base/alloc.h"
#include "generate/llm/prompt.h"
#include "policy/print.h"
#include "policy/seeds.h"
#include "tests/support/gbnf.h"
#include "tests/support/policies.h"
#include "tests/support/test.h"

static const char *const tasks[] = { "cc", "cache", "queues" };

static const struct template *builtin(const char *task)
{
	const struct template *template;

	assert_int_equal(template_builtin(task, &template), 0);
	return template;
}

static struct gbnf *grammar_of(const struct template *template)
{
	struct briefing briefing = { .template = template,
				     .has_grammar = true };
	char *text = prompt_grammar(&briefing);
	struct gbnf *grammar = gbnf_parse(text);

	free(text);
	return grammar;
}

static bool admits(const struct gbnf *grammar, const char *source)
{
	char *reply = xasprintf("```c\n%s```", source);
	bool is_admitted = gbnf_admits(grammar, reply);

	free(reply);
	return is_admitted;
}

static void check_sentences(const struct template *template, int count)
{
	struct gbnf *grammar = grammar_of(template);

	for (int i = 0; i < count; i++) {
		struct rng rng = rng_for(1, i);
		char *reply = gbnf_draw(grammar, &rng);

		*strstr(reply + 1, "\n```") = '\0';
		policy_free(parsed(reply + strlen("```c\n"), template));
		free(reply);
	}
	gbnf_free(grammar);
}

static void random_sentences_pass_the_checker(void **state)
{
	for (size_t i = 0; i < ARRAY_SIZE(tasks); i++)
		check_sentences(builtin(tasks[i]), 150);
}

static void a_task_needs_no_seeds(void **state)
{
	struct template *template;

	assert_int_equal(
		template_open(
			"toy.ini",
			"[task]\nname = toy\ncontext = toy\nrequired = second\n"
			"max_lines = 9\n[settings]\nfixed = 7, 7, 7\n"
			"signed_one = 0, -15, 15\nnarrow = 150, 120, 180\n"
			"wide = 1, 1, 9223372036854775807\n",
			"#include <whet/policy.h>\n"
			"struct toy { s64 one[1]; double many[20]; };\n"
			"double first(const struct toy *c);\n"
			"s64 second(const struct toy *c);\n",
			&template),
		0);
	check_sentences(template, 100);
	template_close(template);
}

static void every_seed_is_admitted(void **state)
{
	for (size_t i = 0; i < ARRAY_SIZE(tasks); i++) {
		struct gbnf *grammar = grammar_of(builtin(tasks[i]));
		struct seed seed;

		for (size_t n = 0; seed_at(tasks[i], n, &seed); n++) {
			struct policy *policy = parsed(seed.source, NULL);
			char *source = policy_print(policy);

			if (!admits(grammar, source))
				fail_msg("not admitted:\n%s", source);
			free(source);
			policy_free(policy);
		}
		gbnf_free(grammar);
	}
}

static void mistakes_are_not_admitted(void **state)
{
	static const struct {
		const char *body;
		bool is_admitted;
	} cases[] = {
		{ "\treturn c->cwnd * 7 / 10;", true },
		{ "\treturn c->cwnd * 0.7;", false },
		{ "\treturn sqrt(c->cwnd);", false },
		{ "\treturn c->ssthresh;", false },
		{ "\treturn c->past_rate[9];", true },
		{ "\treturn c->past_rate[10];", false },
		{ "\treturn c->past_rate;", false },
		{ "\treturn min(c->cwnd);", false },
		{ "\ts64 pipe = 1;\n\treturn pipe;", true },
		{ "\treturn pipe;", false },
		{ "\ts64 pipe = pipe;\n\treturn pipe;", false },
		{ "\ts64 pipe = 1;\n\ts64 pipe = 2;\n\treturn pipe;", false },
		{ "\tif (c->lost)\n\t\treturn 1;", false },
	};
	struct gbnf *grammar = grammar_of(builtin("cc"));

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		char *source = xasprintf(
			"#include <whet/cc.h>\n\n"
			"s64 cwnd(const struct cc_ctx *c)\n{\n%s\n}\n",
			cases[i].body);

		if (admits(grammar, source) != cases[i].is_admitted)
			fail_msg("misjudged: %s", cases[i].body);
		free(source);
	}
	gbnf_free(grammar);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(random_sentences_pass_the_checker),
		cmocka_unit_test(a_task_needs_no_seeds),
		cmocka_unit_test(every_seed_is_admitted),
		cmocka_unit_test(mistakes_are_not_admitted),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
