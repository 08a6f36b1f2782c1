// SPDX-License-Identifier: MIT
/* What a model is told. */
#include "base/alloc.h"
#include "generate/llm/notes.h"
#include "generate/llm/prompt.h"
#include "generate/llm/prompt_text.h"
#include "policy/seeds.h"
#include "tests/support/test.h"

static const char *const tasks[] = { "cc", "cache", "queues" };

static const struct example pair[] = {
	{ "first(c->cwnd, c->rtt_us);\n", "score 12", "Late on link A.\n" },
	{ "second(c->acked);", NULL, NULL },
};

static struct briefing briefing_for(const char *task, int brevity)
{
	struct briefing briefing = {
		.objective = "the objective",
		.workload = "Two inputs.\n",
		.max_lines = 41,
		.brevity = brevity,
	};

	assert_int_equal(template_builtin(task, &briefing.template), 0);
	return briefing;
}

static char *proposal(const struct briefing *briefing, enum purpose purpose,
		      size_t count, int seed)
{
	struct rng rng = rng_for(1, seed);

	return prompt_proposal(briefing, purpose, pair, count, &rng);
}

static size_t length_of(char *text)
{
	size_t length = strlen(text);

	free(text);
	return length;
}

static void check_instructions(const char *task, int brevity)
{
	struct briefing briefing = briefing_for(task, brevity);
	const struct template *template = briefing.template;
	char *plain = prompt_instructions(&briefing), *hinted;
	char *summary = notes_section(template, "Task");

	assert_contains(plain, summary);
	assert_contains(plain, "at most 41 lines");
	assert_contains(plain, "the objective");
	assert_contains(plain, "Two inputs.\n");
	for (size_t i = 0; i < template->nr_features; i++)
		assert_true(has_word(plain, template->features[i].name));
	assert_int_equal(has_word(plain, "Integers only"),
			 template_in_kernel(template));
	assert_int_equal(has_word(plain, "pow"), !template_in_kernel(template));

	briefing.hint = "Mind the 100%s.";
	briefing.workload = "Another input.\n";
	hinted = prompt_instructions(&briefing);
	assert_contains(hinted, briefing.hint);
	assert_memory_equal(plain, hinted, strstr(plain, "Two inputs") - plain);
	free(hinted);
	free(summary);
	free(plain);
}

static void instructions_have_the_essentials_at_any_brevity(void **state)
{
	for (size_t i = 0; i < ARRAY_SIZE(tasks); i++)
		for (int brevity = 0; brevity <= MAX_BREVITY; brevity++)
			check_instructions(tasks[i], brevity);
}

static void full_instructions_have_the_header_and_settings(void **state)
{
	struct briefing briefing = briefing_for("cache", 0);
	char *text = prompt_instructions(&briefing);

	assert_contains(text, briefing.template->header);
	assert_contains(text, "mechanism: PRIORITY_QUEUE or SAMPLE_SORT or");
	assert_contains(text, "- plasticity: 10 (1 to 1000)\n");
	assert_contains(text, "- optimism: 140 (1 to 1000); leave it");
	free(text);
}

static size_t longest_request(const char *task, int brevity, const char *lines)
{
	struct briefing briefing = briefing_for(task, brevity);
	struct example examples[3];
	struct rng rng = { 1 };
	struct seed seed;
	size_t longest = 0;

	briefing.workload = lines;
	for (size_t n = 0; seed_at(task, n, &seed); n++) {
		for (size_t i = 0; i < ARRAY_SIZE(examples); i++)
			examples[i] = (struct example){ seed.source, "1.5",
							lines };
		for (int purpose = 0; purpose < PURPOSE_REPAIR; purpose++) {
			size_t length = length_of(prompt_proposal(
				&briefing, purpose, examples, 3, &rng));

			longest = MAX(longest, length);
		}
	}
	return longest + length_of(prompt_instructions(&briefing));
}

static void each_brevity_is_clearly_shorter(void **state)
{
	struct buffer lines = { 0 };

	for (int i = 0; i < 100; i++)
		buffer_puts(&lines, "One of very many lines about inputs.\n");
	for (size_t i = 0; i < ARRAY_SIZE(tasks); i++) {
		size_t last = longest_request(tasks[i], 0, lines.data);

		for (int brevity = 1; brevity <= MAX_BREVITY; brevity++) {
			size_t length = longest_request(tasks[i], brevity,
							lines.data);

			assert_between(length, 1, last * 0.7);
			last = length;
		}
		/* About 1,400 tokens of SmolLM2's. */
		assert_between(last, 1, 3600);
	}
	buffer_free(&lines);
}

static void a_proposal_begins_with_its_parent(void **state)
{
	for (int brevity = 0; brevity <= MAX_BREVITY; brevity++) {
		struct briefing briefing = briefing_for("cc", brevity);

		for (int purpose = 0; purpose < PURPOSE_REPAIR; purpose++) {
			char *text = proposal(&briefing, purpose, 2, 0);
			bool is_plain = purpose == PURPOSE_SURPASS;

			assert_ptr_equal(
				strstr(text, "```"),
				strstr(text,
				       "```c\nfirst(c->cwnd, c->rtt_us);\n```"));
			assert_contains(text, "score 12");
			assert_int_equal(has_word(text, "link A"), !is_plain);
			assert_int_equal(has_word(text, "tuner"),
					 !is_plain && brevity < MAX_BREVITY);
			if (is_plain || brevity < MAX_BREVITY)
				assert_contains(text, "second(c->acked);\n```");
			free(text);
		}
	}
}

static void no_missing_example_is_named(void **state)
{
	struct briefing briefing = briefing_for("cc", 0);

	for (int seed = 0; seed < 40; seed++) {
		char *text = proposal(&briefing, PURPOSE_IMPROVE, seed % 2,
				      seed);

		assert_int_equal(has_word(text, "policy 1"), seed % 2);
		assert_false(has_word(text, "policy 2"));
		free(text);
	}
}

static void exploring_varies_and_names_unread_features(void **state)
{
	struct briefing briefing = briefing_for("cc", 0);
	struct buffer seen = { 0 };
	int distinct = 0, with_features = 0;

	for (int seed = 0; seed < 60; seed++) {
		char *text = proposal(&briefing, PURPOSE_EXPLORE, 2, seed);
		char *again = proposal(&briefing, PURPOSE_EXPLORE, 2, seed);
		const char *features = strstr(text, "Make use of");

		assert_string_equal(text, again);
		distinct += !strstr(buffer_text(&seen), text);
		buffer_puts(&seen, text);
		if (features) {
			with_features++;
			assert_false(has_word(features, "c->rtt_us"));
			assert_false(has_word(features, "c->acked"));
		}
		free(again);
		free(text);
	}
	assert_between(distinct, 20, 60);
	assert_between(with_features, 5, 40);
	buffer_free(&seen);
}

static void a_task_needs_no_notes(void **state)
{
	struct briefing briefing = briefing_for("cc", 0);
	struct template *template;
	char *text;

	assert_int_equal(template_open("toy.ini",
				       "[task]\nname = toy\ncontext = toy\n"
				       "required = pick\nmax_lines = 9\n",
				       "#include <whet/policy.h>\n"
				       "struct toy { s64 cwnd; };\n"
				       "s64 pick(const struct toy *c);\n",
				       &template),
			 0);
	briefing.template = template;
	text = prompt_instructions(&briefing);
	assert_contains(text, "must define `s64 pick(const struct toy *c)`.");
	free(text);
	text = proposal(&briefing, PURPOSE_EXPLORE, 1, 0);
	assert_contains(text, "in a new way");
	free(text);
	template_close(template);
}

static void a_repair_quotes_the_faulty_lines(void **state)
{
	struct briefing briefing = briefing_for("cc", 0);
	struct diagnostics diagnostics = { 0 };
	char *text;

	diagnose(&diagnostics, 2, 1, "use for", "while is refused");
	diagnose(&diagnostics, 9, 1, "", "past the end");
	diagnose(&diagnostics, 0, 0, "", "nowhere");
	text = prompt_repair(&briefing, "one\n\twhile (1)", &diagnostics);
	assert_contains(text, "```c\none\n\twhile (1)\n```\n");
	assert_contains(text, "- line 2: while is refused\n  in: while (1)\n"
			      "  remedy: use for\n"
			      "- line 9: past the end\n- nowhere\n");
	free(text);

	text = prompt_repair(&briefing, "", &diagnostics);
	assert_null(strstr(text, "```"));
	assert_contains(text, "- nowhere\n");
	free(text);
}

static void a_repair_of_junk_stays_short(void **state)
{
	struct briefing briefing = briefing_for("cc", MAX_BREVITY);
	struct diagnostics diagnostics = { 0 };
	char *junk = xasprintf("%*d\n", 1000000, 1);

	memset(junk, 'x', 1000);
	diagnose(&diagnostics, 1, 1, "", "not C");
	assert_between(length_of(prompt_repair(&briefing, junk, &diagnostics)),
		       1, 2000);
	free(junk);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			instructions_have_the_essentials_at_any_brevity),
		cmocka_unit_test(
			full_instructions_have_the_header_and_settings),
		cmocka_unit_test(each_brevity_is_clearly_shorter),
		cmocka_unit_test(a_proposal_begins_with_its_parent),
		cmocka_unit_test(no_missing_example_is_named),
		cmocka_unit_test(exploring_varies_and_names_unread_features),
		cmocka_unit_test(a_task_needs_no_notes),
		cmocka_unit_test(a_repair_quotes_the_faulty_lines),
		cmocka_unit_test(a_repair_of_junk_stays_short),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
