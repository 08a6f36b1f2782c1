// SPDX-License-Identifier: MIT
/* What the checker refuses, and how it says so. */
#include "base/error.h"
#include "policy/parse.h"
#include "tests/support/policies.h"
#include "tests/support/test.h"

#define HEAD "#include <whet/cc.h>\n"
#define TAIL "s64 cwnd(const struct cc_ctx *c) { return 1; }\n"

struct refusal {
	const char *text;
	int line;
	const char *cause;
};

static void check_refused(const char *source, int line, const char *cause)
{
	struct diagnostics diagnostics = { 0 };
	const struct diagnostic *first = diagnostics.at;
	struct policy *policy;

	if (policy_parse(source, NULL, &policy, &diagnostics) != ERR_REJECTED)
		fail_msg("accepted: %.300s", source);
	if (first->line != line || !strstr(first->message, cause) ||
	    strlen(first->remedy) < 5)
		fail_msg("line %d, \"%s\", \"%s\" for: %.300s", first->line,
			 first->message, first->remedy, source);
	assert_null(policy);
}

static void bodies_outside_the_subset(void **state)
{
	static const struct refusal refusals[] = {
		{ "return c->cwnd * 0.5;", 4, "floating point" },
		{ "\ndouble x = 1; return x;", 5, "floating point" },
		{ "return (float)c->cwnd;", 4, "floating point" },
		{ "return sqrt(c->cwnd);", 4, "floating point" },
		{ "while (c->lost) {} return 1;", 4, "no constant bound" },
		{ "do {} while (1); return 1;", 4, "no constant bound" },
		{ "for (;;) {} return 1;", 4, "no constant bound" },
		{ "for (int i = 0; i < c->round; i++) {} return 1;", 4,
		  "no constant bound" },
		{ "for (int i = 0; i < 9; i++)\ni--;\nreturn 1;", 4,
		  "no constant bound" },
		{ "for (int i = 0; i < 9; i--) {} return 1;", 4,
		  "no constant bound" },
		{ "for (int i = 0; i != 9; i += 2) {} return 1;", 4,
		  "no constant bound" },
		{ "for (u32 i = 9; i >= 0; i--) {} return 1;", 4,
		  "no constant bound" },
		{ "for (u8 i = 250; i < 300; i++) {} return 1;", 4,
		  "no constant bound" },
		{ "for (int i = 0; i < 257; i++) {} return 1;", 4,
		  "no constant bound" },
		{ "s64 x = 0;\nfor (int i = 0; i < 200; i++) for (int j = 0; j < 200; j++) x++;\nreturn x;",
		  5, "operations" },
		{ "goto out;\nout: return 1;", 4, "goto" },
		{ "return cwnd(c);", 4, "recursion" },
		{ "s64 x = 1;\ns64 *p = &x; return *p;", 5, "pointers" },
		{ "return *(s64 *)c;", 4, "pointers" },
		{ "return (s64)c;", 4, "pointers" },
		{ "return c[1].cwnd;", 4, "pointers" },
		{ "return (c + 1)->cwnd;", 4, "pointers" },
		{ "return (s64)c->past_rate;", 4, "pointers" },
		{ "return \"text\"[c->round];", 4, "pointers" },
		{ "return (s64)cwnd;", 4, "pointers" },
		{ "static s64 calls; return calls;", 4, "keeps no state" },
		{ "extern const s64 jiffies; return jiffies;", 4,
		  "keeps no state" },
		{ "asm(\"nop\"); return 1;", 4, "inline assembly" },
		{ "return system(\"true\");", 4, "undeclared function" },
		{ "return __builtin_popcount(c->cwnd);", 4, "library calls" },
		{ "s64 x = 0; return x++;", 4, "inside an expression" },
		{ "s64 x; return (x = 2);", 4, "inside an expression" },
		{ "return ({ 1; });", 4, "kind of expression" },
		{ "s64 a[c->round]; return 1;", 4, "type" },
		{ "s64 a[33]; return a[c->round];", 4, "32 elements" },
		{ "s64 a[2] = { [1] = 5 }; return a[1];", 4,
		  "kind of expression" },
		{ "s64 x = x; return x;", 4, "no value here" },
		{ "switch (c->state) {\ncase 0: if (c->lost) {\ncase 1: return 2; } }\nreturn 1;",
		  6, "case label" },
		{ "c->cwnd = 1; return 1;", 4, "const" },
		{ "return c->window;", 4, "no member named" },
		{ "return c->past_rate / 2;", 4, "invalid operands" },
		{ "if (c->lost) return 1;", 5, "does not return" },
		{ "return 1", 4, "expected ';'" },
		{ "return c->cwnd \xe2\x88\x92 1;", 4, "non-ASCII" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(refusals); i++) {
		char *source = cwnd_source(refusals[i].text);

		check_refused(source, refusals[i].line, refusals[i].cause);
		free(source);
	}
}

static void files_outside_the_subset(void **state)
{
	static const struct refusal refusals[] = {
		{ "", 1, "no #include" },
		{ HEAD, 1, "cwnd() is missing" },
		{ "#include <whet/disk.h>\n", 1, "no task" },
		{ HEAD "#include <stdio.h>\n" TAIL, 2,
		  "cannot include <stdio.h>" },
		{ HEAD "/* */ # /* */ inc\\\nlude \"other.h\"\n" TAIL, 3,
		  "cannot include" },
		{ HEAD "%:include \"other.h\"\n" TAIL, 2, "cannot include" },
		{ HEAD "#define F \"other.h\"\n#include F\n" TAIL, 3,
		  "cannot include" },
		{ HEAD "#if 0\n#endif\n" TAIL, 2, "directive" },
		{ HEAD "_Pragma(\"once\")\n" TAIL, 2, "_Pragma" },
		{ HEAD "#define TWICE(x) (2 * (x))\n" TAIL, 2,
		  "macros with parameters" },
		{ HEAD "#define rate_rounds 9\n" TAIL, 2, "is a setting" },
		{ "#define state 3\n" HEAD TAIL, 1, "expected" },
		{ HEAD
		  "s64 pacing(const struct cc_ctx *c) { return 1; }\n" TAIL,
		  2, "no entry point" },
		{ HEAD "s64 calls;\n" TAIL, 2, "keeps no state" },
		{ HEAD "asm(\"nop\");\n" TAIL, 2, "inline assembly" },
		{ HEAD "struct pair { s64 a; };\n" TAIL, 2,
		  "kind of declaration" },
		{ HEAD "const s64 min_rtt_window_ms = 1;\n" TAIL, 2,
		  "out of range" },
		{ HEAD "const s64 min_rtt_window = 5000;\n" TAIL, 2,
		  "is no setting" },
		{ HEAD "int cwnd(const struct cc_ctx *c) { return 1; }\n", 2,
		  "conflicting" },
		{ HEAD
		  "int puts(int);\ns64 cwnd(const struct cc_ctx *c)\n{ return puts(1); }",
		  4, "library calls" },
		{ HEAD
		  "static s64 b(s64);\nstatic s64 a(s64 x) { return b(x); }\n"
		  "static s64 b(s64 x) { return a(x); }\n" TAIL,
		  4, "recursion" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(refusals); i++)
		check_refused(refusals[i].text, refusals[i].line,
			      refusals[i].cause);
}

static void check_repeated(const char *piece, int times, const char *cause)
{
	struct buffer source = { 0 };

	buffer_puts(&source, HEAD "s64 cwnd(const struct cc_ctx *c) { ");
	while (times--)
		buffer_puts(&source, piece);
	buffer_puts(&source, "c->cwnd; return 1; }");
	check_refused(source.data, 2, cause);
	buffer_free(&source);
}

static void enormous_policies(void **state)
{
	struct buffer source = { 0 };

	check_repeated("- ", 50000, "tokens");
	check_repeated("- ", 950, "nested");
	check_repeated("1 + ", 400, "nested");
	check_repeated("if (c) ; else ", 3000, "pointers");
	check_repeated("if (1) ; else ", 3000, "nested");
	check_repeated("c->cwnd;", 50000, "tokens");

	buffer_puts(&source, HEAD "#define M0 1\n");
	for (int i = 1; i < 60; i++)
		buffer_printf(&source, "#define M%d (M%d + M%d)\n", i, i - 1,
			      i - 1);
	buffer_puts(&source,
		    "s64 cwnd(const struct cc_ctx *c) { return M59; }");
	check_refused(source.data, 62, "tokens");
	buffer_free(&source);
}

/* Damage may or may not be refused, but a refusal always explains itself. */
static void damaged_policies(void **state)
{
	int refused = 0;

	for (int i = 0; i < 400; i++) {
		struct rng rng = rng_for(2, i);
		char *source = random_policy_source(&rng);
		size_t length = strlen(source), at = rng_below(&rng, length);
		size_t cut = MIN(1 + i % 12, length - at);
		struct diagnostics diagnostics = { 0 };
		struct policy *policy;
		int err;

		memmove(source + at, source + at + cut, length - at - cut + 1);
		err = policy_parse(source, NULL, &policy, &diagnostics);
		assert_int_equal(err, diagnostics.count ? ERR_REJECTED : 0);
		refused += !!err;
		policy_free(policy);
		free(source);
	}
	assert_between(refused, 200, 399);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(bodies_outside_the_subset),
		cmocka_unit_test(files_outside_the_subset),
		cmocka_unit_test(enormous_policies),
		cmocka_unit_test(damaged_policies),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
