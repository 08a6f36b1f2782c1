// SPDX-License-Identifier: MIT
/* The report's diffs, and how it keeps other people's text harmless. */
#include <math.h>

#include "base/random.h"
#include "report/diff.h"
#include "report/html.h"
#include "report/legible.h"
#include "tests/support/test.h"

static void assert_diff(const char *before, const char *after, size_t context,
			const char *expected)
{
	struct buffer hunks = { 0 };

	diff_lines(before, after, context, &hunks);
	assert_string_equal(buffer_text(&hunks), expected);
	buffer_free(&hunks);
}

static void a_diff_is_unified(void **state)
{
	assert_diff("", "", 1, "");
	assert_diff("a\nb\n", "a\nb", 1, "");
	assert_diff("", "a\n\n", 1, "@@ -0,0 +1,2 @@\n+a\n+\n");
	assert_diff("a\n", "", 1, "@@ -1,1 +0,0 @@\n-a\n");
	assert_diff("a\nb\nc\nd\ne\n", "a\nb\nC\nd\ne\n", 1,
		    "@@ -2,3 +2,3 @@\n b\n-c\n+C\n d\n");
	assert_diff("ab\n", "a\n", 0, "@@ -1,1 +1,1 @@\n-ab\n+a\n");
}

static void hunks_join_where_their_contexts_meet(void **state)
{
	assert_diff("x\na\nb\ny\n", "a\nb\n", 1,
		    "@@ -1,4 +1,2 @@\n-x\n a\n b\n-y\n");
	assert_diff("x\na\nb\nc\ny\n", "a\nb\nc\n", 1,
		    "@@ -1,2 +1,1 @@\n-x\n a\n@@ -4,2 +3,1 @@\n c\n-y\n");
}

/* The text that a diff with all its context has on one @side. */
static void assert_side(const char *hunks, char side, const char *expected)
{
	struct buffer text = { 0 };

	for (const char *line = hunks; *line; line += strcspn(line, "\n") + 1)
		if (*line == ' ' || *line == side)
			buffer_append(&text, line + 1, strcspn(line, "\n"));
	assert_string_equal(buffer_text(&text), expected);
	buffer_free(&text);
}

/* Returns the number of lines that differ. */
static size_t check_random_edits(u64 seed, size_t lines, size_t edits)
{
	struct buffer before = { 0 }, after = { 0 }, hunks = { 0 };
	size_t changed = 0;

	buffer_puts(&after, "new\n");
	for (size_t i = 0; i < lines; i++) {
		u64 line = hash_combine(seed, i) % 4;
		bool is_edit = i % (lines / edits) == 0;

		if (!is_edit || line < 2)
			buffer_printf(&before, "%llu\n", line);
		if (!is_edit || line >= 2)
			buffer_printf(&after, "%llu\n", line);
	}
	diff_lines(before.data, after.data, lines, &hunks);
	assert_side(hunks.data, '-', before.data);
	assert_side(hunks.data, '+', after.data);
	for (const char *c = hunks.data; (c = strchr(c, '\n')); c++)
		changed += c[1] == '+' || c[1] == '-';
	buffer_free(&hunks);
	buffer_free(&after);
	buffer_free(&before);
	return changed;
}

static void a_diff_is_true_and_no_longer_than_the_edits(void **state)
{
	for (u64 seed = 0; seed < 200; seed++)
		assert_in_range(check_random_edits(seed, 40, 8), 1, 9);
}

static void a_diff_of_huge_texts_is_still_true(void **state)
{
	assert_true(check_random_edits(1, 50000, 10) > 0);
}

static void assert_legible(const char *text, const char *expected)
{
	char *shown = legible(text);

	assert_string_equal(shown, expected);
	free(shown);
}

static void controls_and_broken_characters_become_signs(void **state)
{
	assert_legible("a\tµ\n≤ 😀", "a\tµ\n≤ 😀");
	assert_legible("\033[0m\r\x7f", "␛[0m␍�");
	assert_legible("\xc2\x9b", "�");
	/* Overlong, a surrogate, beyond Unicode, and cut short. */
	assert_legible("\xc0\x9b", "��");
	assert_legible("\xed\xa0\x80", "���");
	assert_legible("\xf4\x90\x80\x80", "����");
	assert_legible("\xff\xe2\x89", "���");
}

static void only_formats_make_markup(void **state)
{
	struct buffer out = { 0 };

	html(&out, "<p>%s|%.*s|%+.1f%%|%.*f|%.3g|%d|%lld|%.2f</p>", "<'\"&%s>",
	     2, "a<b", 1.26, 0, 7.0, 1234.5, -3, 1LL << 40, NAN);
	assert_string_equal(
		out.data,
		"<p>&#60;&#39;&#34;&#38;%s&#62;|a&#60;|+1.3%|7|1.23e+03|-3|1099511627776|&ndash;</p>");
	buffer_free(&out);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_diff_is_unified),
		cmocka_unit_test(hunks_join_where_their_contexts_meet),
		cmocka_unit_test(a_diff_is_true_and_no_longer_than_the_edits),
		cmocka_unit_test(a_diff_of_huge_texts_is_still_true),
		cmocka_unit_test(controls_and_broken_characters_become_signs),
		cmocka_unit_test(only_formats_make_markup),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
