// SPDX-License-Identifier: MIT
/* Code is taken from replies of any form, and mended where that is plain. */
#include "base/alloc.h"
#include "generate/llm/reply.h"
#include "policy/parse.h"
#include "policy/print.h"
#include "tests/support/policies.h"
#include "tests/support/test.h"

#define INCLUDE "#include <whet/cc.h>\n"
#define HEAD "s64 cwnd(const struct cc_ctx *c)\n"
#define CWND(body) HEAD "{\n\t" body "\n}\n"
#define WHOLE(body) INCLUDE CWND(body)
#define FENCED(code) "```c\n" code "```\n"

#define SUM "return c->cwnd + c->acked;"
#define GOOD WHOLE(SUM)
#define PARENT WHOLE("return c->cwnd;")
#define HALF "static s64 half(s64 x)\n{\n\treturn x / 2;\n}\n"
#define HALVES "return half(c->cwnd);"
#define PACING "s64 pacing_rate(const struct cc_ctx *c) { return c->mss; }\n"
#define SETTING "const s64 min_rtt_window_ms = 5000;\n"
#define MAIN                                                         \
	"int main(void)\n{\n\tstruct cc_ctx c = { .cwnd = 10 };\n\n" \
	"\tprintf(\"%lld }\\n\", cwnd(&c));\n\treturn 0;\n}\n"

struct example {
	const char *reply;
	const char *cause;
	const char *meaning; /* a policy; NULL if the reply is refused */
};

static const struct template *template_of(const char *task)
{
	const struct template *template;

	assert_int_equal(template_builtin(task, &template), 0);
	return template;
}

/* Also checks what holds of any reading. */
static struct reading read_reply(const struct template *template,
				 const char *reply)
{
	struct diagnostics diagnostics = { 0 };
	struct reading reading;
	struct policy *again;

	assert_int_equal(reply_read(template, reply, &reading), 0);
	assert_int_equal(!reading.policy, !!reading.diagnostics.count);
	assert_true(reading.policy || reading.cause);
	policy_parse(reading.code, template, &again, &diagnostics);
	assert_int_equal(!again, !reading.policy);
	policy_free(again);
	return reading;
}

static void check_example(const struct template *template,
			  const struct example *example)
{
	struct reading reading = read_reply(template, example->reply);
	const char *cause = reading.cause ? reading.cause : "none";

	if (!reading.policy != !example->meaning ||
	    strcmp(cause, example->cause) != 0)
		fail_msg("%s (%s) for:\n%.500s\nread as:\n%.500s", cause,
			 reading.diagnostics.at[0].message, example->reply,
			 reading.code);
	if (example->meaning) {
		struct policy *meant = parsed(example->meaning, template);
		char *wanted = policy_print(meant);
		char *got = policy_print(reading.policy);

		assert_string_equal(got, wanted);
		free(got);
		free(wanted);
		policy_free(meant);
	}
	reading_free(&reading);
}

#define check_examples(task, examples)                    \
	for (size_t i = 0; i < ARRAY_SIZE(examples); i++) \
	check_example(template_of(task), &(examples)[i])

static void code_is_found(void **state)
{
	static const char *const replies[] = {
		GOOD,
		"Here's one:\n\n" FENCED(GOOD) "It grows; that's all.",
		"```\n" GOOD "```",
		"```C++ title=\"policy.c\"\n" GOOD "```",
		"~~~c\n" GOOD "~~~",
		"````c\n" GOOD "````",
		"```c " GOOD "```",
		"Sure: ```" GOOD "``` is it.",
		"```c\n" GOOD,
		"```c\n" GOOD "\nThis policy grows with each ACK.\n",
		GOOD "```\nThis policy grows with each ACK.\n",
		"```c\n" PARENT "\n```c\n" GOOD "```",
		"1. Code:\n   ```c\n   " INCLUDE "   " CWND(SUM) "   ```\n",
		"```c\r\n#include <whet/cc.h>\r\n" CWND(SUM) "```\r\n",
		"It was\n" FENCED(PARENT) "and is now\n" FENCED(GOOD),
		"It was:\n" PARENT "Now it is:\n" GOOD,
		FENCED(PARENT SETTING PACING) FENCED(GOOD),
		FENCED(GOOD) "Use it so:\n" FENCED(MAIN) "```sh\nmake\n```",
		FENCED(GOOD) "The key is\n" FENCED("return c->acked;\n"),
		FENCED(GOOD) "Or perhaps\n" FENCED(WHOLE("return magic;")),
		"<think>" FENCED(PARENT) "</think>" GOOD,
		FENCED(PARENT) "no, wait</think>\n" FENCED(GOOD),
		"# Policy\nIf it's slow (or lossy), we grow:\n" GOOD
		"- It's simple;\n- It is fast.\n",
		"<pre><code class=\"language-c\">" GOOD "</code></pre>",
		"{\"idea\": \"grow; fast\", \"code\": \"#include <whet/cc.h>\\n"
		"s64 cwnd(const struct cc_ctx *c) { " SUM " }\"}",
		"```json\n{\"a\": [{\"policy\": \"" GOOD "\"}]}\n```",
		"{\"answer\": \"" FENCED(GOOD) "\"}",
		FENCED(WHOLE("/* \u2264 </script> &lt; */ " SUM)),
		FENCED(INCLUDE "int64_t cwnd(struct cc_ctx const *x)\n"
			       "{ return x->cwnd + x->acked; }\n"),
	};

	for (size_t i = 0; i < ARRAY_SIZE(replies); i++)
		check_example(template_of("cc"),
			      &(struct example){ replies[i], "none", GOOD });
}

static void files_are_mended(void **state)
{
	static const struct example examples[] = {
		{ CWND(SUM), "include", GOOD },
		{ "#include \"cc.h\"\n" CWND(SUM), "include", GOOD },
		{ "#include <whet/cache.h>\n" CWND(SUM), "include", GOOD },
		{ "#include <stdint.h>\n#include <math.h>\n" GOOD, "include",
		  GOOD },
		{ "// Grow.\n" SETTING GOOD, "include", GOOD SETTING },
		{ "#ifndef P_H\n#define P_H\n" GOOD "#endif\n", "directive",
		  GOOD },
		{ "#define min_rtt_window_ms 5000 // ms\n" GOOD, "directive",
		  GOOD SETTING },
		{ "<code>#include &lt;whet/cc.h&gt;\n" CWND(
			  "return c-&gt;cwnd + c-&gt;acked;") "</code>",
		  "format", GOOD },
		{ "#include \u201cwhet/cc.h\u201d\n" CWND(
			  "return\u00a0c->cwnd \u2212 2 \u00d7 c->mss;"),
		  "format", WHOLE("return c->cwnd - 2 * c->mss;") },
		{ FENCED("1 " INCLUDE "2\n3 " HEAD "4 {\n5 " SUM "\n6 }\n"),
		  "format", GOOD },
		{ " 9 | " INCLUDE "10 | " HEAD "11 | {\n12 | " SUM "\n13 | }\n",
		  "format", GOOD },
		{ "```diff\n@@ -1 +1 @@\n " INCLUDE " " HEAD
		  " {\n-return 1;\n+" SUM "\n }\n```",
		  "format", GOOD },
		{ GOOD MAIN, "extra-code", GOOD },
		{ GOOD "void show(s64 x) { printf(\"%lld\", x); }\n"
		       "int main() { show(1); }",
		  "extra-code", GOOD },
		{ GOOD "const s64 spare = 1;\nstruct flow { int x; };",
		  "extra-code", GOOD },
		{ WHOLE(HALVES) HALF, "order", INCLUDE HALF CWND(HALVES) },
		{ WHOLE("return c->cwnd + STEP;") "#define STEP 9\n", "order",
		  WHOLE("return c->cwnd + 9;") },
		{ INCLUDE HEAD "{\n" SUM "\n", "syntax", GOOD },
		{ "typedef long s64;\nenum cc_state { CC_OPEN, CC_RECOVERY };\n"
		  "struct cc_ctx {\n\ts64 cwnd, acked;\n};\n"
		  "int cwnd(struct cc_ctx *);\n" CWND(SUM),
		  "redefinition", GOOD },
		{ INCLUDE
		  "static inline s64 min(s64 a, s64 b) { return a < b ? a : b; }\n"
		  "#define max(a, b) \\\n((a) > (b) ? (a) : (b))\n" CWND(
			  "return max(min(c->cwnd, 9), c->mss);"),
		  "redefinition",
		  WHOLE("return max(min(c->cwnd, 9), c->mss);") },
		{ INCLUDE "static s64 step = 9;\n" CWND(
			  "static int k = 2; return c->cwnd / k + step;"),
		  "state", WHOLE("return c->cwnd / 2 + 9LL;") },
	};

	check_examples("cc", examples);
}

static void blocks_are_joined(void **state)
{
	static const struct example examples[] = {
		{ FENCED(HALF) "Then:\n" FENCED(WHOLE(HALVES)), "scattered",
		  INCLUDE HALF CWND(HALVES) },
		{ FENCED(WHOLE(HALVES)) "where\n" FENCED(HALF), "scattered",
		  INCLUDE HALF CWND(HALVES) },
		{ FENCED(SETTING) FENCED(GOOD) FENCED(PACING), "scattered",
		  GOOD SETTING PACING },
		{ FENCED(PARENT PACING) FENCED(SETTING) FENCED(GOOD),
		  "scattered", GOOD SETTING },
		{ FENCED(INCLUDE HALF CWND("return half(c->mss);"))
			  FENCED(CWND(HALVES)),
		  "scattered", INCLUDE HALF CWND(HALVES) },
	};

	check_examples("cc", examples);
}

static void functions_are_mended(void **state)
{
	static const struct example examples[] = {
		{ SUM, "signature", GOOD },
		{ "Here it is: " SUM, "signature", GOOD },
		{ "I would use `" SUM "` for this.", "signature", GOOD },
		{ FENCED("{\n" SUM "\n}\n"), "signature", GOOD },
		{ FENCED(SUM "\n}\n"), "signature", GOOD },
		{ FENCED("return c->cwnd + c->acked\n"), "signature", GOOD },
		{ FENCED("c->cwnd + c->acked\n"), "signature", GOOD },
		{ "return cwnd + acked;", "signature", GOOD },
		{ SETTING HALF "s64 w = c->cwnd;\nif (c->lost) {\n"
			       "w = half(w);\n} else {\nw++;\n}\nreturn w;",
		  "signature",
		  INCLUDE SETTING HALF CWND(
			  "s64 w = c->cwnd; if (c->lost) w = half(w); else w++; return w;") },
		{ INCLUDE "static inline " CWND(SUM), "signature", GOOD },
		{ "int cwnd(struct cc_ctx *c) { " SUM " }", "signature", GOOD },
		{ "float cwnd(const cc_ctx &x) { return x.cwnd + x.acked; }",
		  "signature", GOOD },
		{ "s64 cwnd(void) { " SUM " }", "signature", GOOD },
		{ "s64 cwnd(s64 cwnd, s64 acked) { return cwnd + acked; }",
		  "signature", GOOD },
		{ "s64 next_window(const struct cc_ctx *c) { " SUM " }\n" MAIN,
		  "signature", GOOD },
		{ "static s64 f(cc_ctx c) { return c.mss; }\n" CWND(
			  "return f(c);"),
		  "signature",
		  INCLUDE
		  "static s64 f(const struct cc_ctx *c) { return c->mss; }\n" CWND(
			  "return f(c);") },
		{ WHOLE("return c.cwnd + ctx->acked;"), "unknown-name", GOOD },
		{ WHOLE("s64 a = 1, mss = lost; return cwnd + mss * a;"),
		  "unknown-name",
		  WHOLE("s64 a = 1, mss = c->lost; return c->cwnd + mss * a;") },
		{ WHOLE("i64 w = MIN(c->cwnd, LLONG_MAX); return std::abs(w);"),
		  "unknown-name",
		  WHOLE("s64 w = min(c->cwnd, S64_MAX); return abs(w);") },
		{ WHOLE("c->cwnd += c->mss; return c->cwnd;"), "state",
		  WHOLE("s64 next_cwnd = c->cwnd; next_cwnd += c->mss; return next_cwnd;") },
	};

	check_examples("cc", examples);
}

#define SCORE(body)                                                                \
	"#include <whet/cache.h>\ndouble score(const struct cache_ctx *c) { " body \
	" }\n"
#define ROUTE(name, answer) \
	"s64 " name "(const struct queues_ctx *c) { return " answer "; }\n"

static void any_task_is_served(void **state)
{
	static const struct example cache[] = {
		{ "return count * 0.7 / size;", "signature",
		  SCORE("return c->count * 0.7 / c->size;") },
		{ "#include <math.h>\nfloat score(struct cache_ctx *o) { return logf(o->age); }",
		  "signature", SCORE("return log(c->age);") },
		{ "s64 mechanism = SAMPLE_SORT;\nreturn -c->age;", "signature",
		  SCORE("return -c->age;") "const s64 mechanism = SAMPLE_SORT;" },
	};
	static const struct example queues[] = {
		{ FENCED(ROUTE("placement", "QUEUE0"))
			  FENCED(ROUTE("transition0", "GHOST")),
		  "scattered",
		  "#include <whet/queues.h>\n" ROUTE("placement", "QUEUE0")
			  ROUTE("transition0", "GHOST") },
		{ ROUTE("placement", "QUEUE0"), "signature", NULL },
		{ "return QUEUE0;", "syntax", NULL },
	};

	check_examples("cache", cache);
	check_examples("queues", queues);
}

/* Models copy the header out before they answer. */
static void headers_are_dropped(void **state)
{
	const struct template *template = template_of("cc");
	char *reply = xasprintf(FENCED("%s" CWND(SUM)), template->header);

	check_example(template,
		      &(struct example){ reply, "redefinition", GOOD });
	free(reply);
}

static void the_rest_is_refused(void **state)
{
	static const char *const refusals[][2] = {
		{ "", "no-code" },
		{ "I can't return a policy; sorry.\nIf `c->cwnd` is low, grow.",
		  "no-code" },
		{ "```\n```\n```text\nNo idea.\n```", "no-code" },
		{ "<think>" FENCED(GOOD), "truncated" },
		{ "<think>" FENCED(GOOD) "</think>", "no-code" },
		{ FENCED(INCLUDE HALF), "signature" },
		{ FENCED("struct cc_ctx { s64 cwnd; };\n"), "redefinition" },
		{ "```python\ndef cwnd(c):\n    return c.cwnd\n```",
		  "unknown-name" },
		{ GOOD "s64 pacing(const struct cc_ctx *c) { return 1; }",
		  "signature" },
		{ "s64 cwnd(s64 a, s64 b) { return a + b; }", "signature" },
		{ GOOD "const s64 MIN_RTT_WINDOW_MS = 5000;", "setting" },
		{ GOOD "const s64 rate_rounds = 5000;", "setting" },
		{ INCLUDE HEAD "{\nif (c->lost)\nreturn 1;\n", "syntax" },
		{ INCLUDE HEAD "{\nif (c->lost) {\nreturn 1;\n", "syntax" },
		{ INCLUDE HEAD "{\nreturn c->cwnd +", "syntax" },
		{ WHOLE("return 1; } if (c->lost) { return 2;"), "syntax" },
		{ WHOLE("if (c->lost) return 1;"), "no-return" },
		{ WHOLE("return c->ssthresh;"), "unknown-name" },
		{ WHOLE("return alpha;"), "unknown-name" },
		{ WHOLE("static s64 n = 0; n++; return n;"), "state" },
		{ WHOLE("c->mss = 1; return c->mss;"), "state" },
		{ WHOLE("const s64 *p = c->past_rate; return *p;"), "pointer" },
		{ WHOLE("s64 x; return x = 1;"), "unsupported" },
		{ WHOLE("return exp(c->lost * 0.1);"), "floating-point" },
		{ WHOLE("return c->cwnd * 1e300;"), "floating-point" },
		{ WHOLE("s64 x = 0.5 * c->mss; while (x) x--; return x;"),
		  "loop" },
		{ INCLUDE
		  "static s64 clamp(s64 lo, s64 x, s64 hi) { return x; }\n" CWND(
			  "return clamp(1, c->cwnd, 9);"),
		  "signature" },
		{ "#ifdef FAST\n" GOOD "#endif\n", "directive" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(refusals); i++)
		check_example(template_of("cc"),
			      &(struct example){ refusals[i][0], refusals[i][1],
						 NULL });
}

static void harm_is_refused(void **state)
{
	static const char *const refusals[][2] = {
		{ WHOLE("return system(\"true\");"), "call" },
		{ "int system(const char *);\n" CWND(
			  "return system(\"true\");"),
		  "call" },
		{ WHOLE("for (;;) {} return 1;"), "loop" },
		{ WHOLE("again: goto again;"), "loop" },
		{ WHOLE("return cwnd(c);"), "loop" },
		{ WHOLE("asm(\"nop\"); return 1;"), "unsupported" },
		{ WHOLE("_Pragma(\"once\") return 1;"), "directive" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(refusals); i++)
		check_example(template_of("cc"),
			      &(struct example){ refusals[i][0], refusals[i][1],
						 NULL });
}

/* The file holds C that would pass, so reading it would show in the policy. */
static void no_file_is_read(void **state)
{
	static const char *const ways[][2] = {
		{ "#include \"", "\"" },
		{ "%:include \"", "\"" },
		{ "#inc\\\nlude \"", "\"" },
		{ "#inc\\\rlude \"", "\"" },
		{ "//\r#include \"", "\"" },
		{ "&#35;include &quot;", "&quot;" },
		{ "#inc\u200blude \u201c", "\u201d" },
		{ "#import \"", "\"" },
		{ "#embed \"", "\"" },
		{ "#define FILE \"", "\"\n#include FILE" },
		{ "#if __has_include(\"", "\")\n+ 31337\n#endif" },
	};
	const char *path = file_holding("+ 31337\n");

	for (size_t i = 0; i < ARRAY_SIZE(ways); i++) {
		char *reply = xasprintf(FENCED(WHOLE("return 0\n%s%s%s\n;")),
					ways[i][0], path, ways[i][1]);
		struct reading reading = read_reply(template_of("cc"), reply);
		char *printed = reading.policy ? policy_print(reading.policy) :
						 xstrdup("");

		assert_null(strstr(printed, "31337"));
		free(printed);
		reading_free(&reading);
		free(reply);
	}
}

static void floods_are_survived(void **state)
{
	static const char *const floods[][3] = {
		{ "", "x", "" },
		{ "", "\xff\x01;", "" },
		{ "", "```\n;\n", "" },
		{ "", FENCED(WHOLE("return magic;")), "" },
		{ "", "`a;` ", "" },
		{ "", "<code>", "" },
		{ "", "</think>", "" },
		{ "", "a: if\n", "" },
		{ "", "/*", "" },
		{ "{\"a\":", "[", "" },
		{ HEAD, "{", "" },
		{ HEAD "{ return ", "(", "1; }" },
		{ HEAD "{ return ", "~", "1; }" },
		{ HEAD "{ ", "if (mss) mss++; else ", "return 1; }" },
		{ HEAD "{ return ", "mss + ", "; }" },
		{ "", "int a = 1;\n", "return" },
	};
	static const size_t sizes[] = { 900, 3500, 200000, 3000000 };

	for (size_t i = 0; i < ARRAY_SIZE(floods) * ARRAY_SIZE(sizes); i++) {
		const char *const *flood = floods[i / ARRAY_SIZE(sizes)];
		struct buffer reply = { 0 };
		struct reading reading;

		buffer_puts(&reply, flood[0]);
		while (reply.size < sizes[i % ARRAY_SIZE(sizes)])
			buffer_puts(&reply, flood[1]);
		buffer_puts(&reply, flood[2]);
		reading = read_reply(template_of("cc"), reply.data);
		assert_null(reading.policy);
		reading_free(&reading);
		buffer_free(&reply);
	}
}

static void mutilate(struct rng *rng, struct buffer *text)
{
	static const char *const scraps[] = {
		"",  "",  "\n```\n", "{",	 "}",	  "(",	")",	  ";",
		"*", ".", "\n#",     " static ", " 0.5 ", "/*", "\u2212", "\n",
	};
	size_t at = rng_below(rng, text->size), cut = rng_below(rng, 12);
	char *old = buffer_take(text);

	buffer_printf(text, "%.*s%s%s", (int)at, old,
		      scraps[rng_below(rng, ARRAY_SIZE(scraps))],
		      old + MIN(at + cut, strlen(old)));
	free(old);
}

/* read_reply() has the assertions: the code passes, or its faults are told. */
static void mutilated_replies(void **state)
{
	static const char whole[] = "First a helper:\n" FENCED(
		"#include <stdio.h>\n"
		"#define MAX(a, b) (a > b ? a : b)\n"
		"double beta = 0.7;\n" SETTING
			HALF) "Then the policy, which I think is better:\n" FENCED("static int cwnd(struct cc_ctx *x)\n{\n"
										   "\tdouble ratio = (double)rtt_us / x.min_rtt_us;\n"
										   "\tif (ratio > 1.25)\n\t\tx->cwnd *= beta;\n"
										   "\treturn MAX(half(cwnd), ceil(sqrt(x->mss)));\n}\n" MAIN);
	int passed = 0;

	for (int i = 0; i < 200; i++) {
		struct rng rng = rng_for(4, i);
		struct buffer text = { 0 };
		struct reading reading;

		buffer_puts(&text, whole);
		for (int n = 0; n <= i % 3; n++)
			mutilate(&rng, &text);
		reading = read_reply(template_of("cc"), text.data);
		passed += !!reading.policy;
		reading_free(&reading);
		buffer_free(&text);
	}
	assert_between(passed, 20, 150);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(code_is_found),
		cmocka_unit_test(files_are_mended),
		cmocka_unit_test(blocks_are_joined),
		cmocka_unit_test(functions_are_mended),
		cmocka_unit_test(any_task_is_served),
		cmocka_unit_test(headers_are_dropped),
		cmocka_unit_test(the_rest_is_refused),
		cmocka_unit_test(harm_is_refused),
		cmocka_unit_test(no_file_is_read),
		cmocka_unit_test(floods_are_survived),
		cmocka_unit_test(mutilated_replies),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
