// SPDX-License-Identifier: MIT
#include <string.h>

#include "base/random.h"
#include "tests/fuzz/rewrite.h"

#define TRIES 200

/*
 * Any phrase may stand for another of its kind. The input "checker/phrases"
 * declares the names.
 */
/* clang-format off */
static const char *const operators[] = {
	" + ", " - ", " * ", " / ", " % ", " << ", " >> ", " & ", " | ", " ^ ",
	" < ", " <= ", " > ", " >= ", " == ", " != ", " && ", " || ",
};

static const char *const operands[] = {
	"(x)", "(1)", "(0)", "(-1)", "(64)", "(K)", "(E)", "(0.5)", "(1e300)",
	"(1e-9)", "(S64_MIN)", "(S64_MAX)", "(~0ULL)", "(0x80000000)", "('a')",
	"(c->cwnd)", "(c->past_rate[(x)])", "(t[(1)])", "(&x)", "(x++)",
	"((x) + (1))", "((1) * (64))", "(-(x))", "(~(1))", "(!(x))",
	"((x) ? (1) : (0.5))", "((s64 )(x))", "(sizeof (x))", "(f((x)))",
	"(min((x), (1)))", "(max((1), (K)))", "(clamp((x), (0), (64)))",
	"(abs((-1)))", "(ilog2((x)))", "(isqrt((64)))", "(icbrt((K)))",
	"(sqrt((x)))", "(cbrt((x)))", "(pow((x), (0.5)))", "(log((x)))",
	"(ceil((0.5)))", "(fmin((x), (1)))",
};

static const char *const types[] = {
	"s64 ", "u64 ", "int ", "u8 ", "s16 ", "bool ", "double ", "float ",
	"const s64 ", "static s64 ",
};

static const char *const statements[] = {
	"x++;", "x--;", "x = (x); x++;", "x += (1); x++;", "x <<= (1);",
	"t[(x)] = (1);", "(void)x;", "break;", "continue;", "return (x);",
	"if ((x)) x++;", "if ((1)) { x--; } else { x++; }", "while ((x)) x--;",
	"{ s64 y = (1); x += y; x++; }", "{ s64 t[2] = { (1) }; x++; }",
	"for (int i = (0); i < (64); i += (1)) { x++; }",
	"for (x = (64); x > (0) && (K); x -= (1)) { t[0]++; break; }",
	"switch ((x)) { case (1): x++; break; default: x--; }",
};

#define KIND(phrases) { phrases, ARRAY_SIZE(phrases) }
/* clang-format on */

static const struct kind {
	const char *const *phrases;
	size_t count;
} kinds[] = { KIND(operators), KIND(operands), KIND(operands), KIND(types),
	      KIND(statements) };

static const char *any_phrase(struct rng *rng, const struct kind *kind)
{
	return kind->phrases[rng_below(rng, kind->count)];
}

size_t rewrite_code(char *text, size_t size, size_t max_size, u64 seed)
{
	struct rng rng = rng_for(seed, 0);
	const struct kind *kind = &kinds[rng_below(&rng, ARRAY_SIZE(kinds))];
	const char *new = any_phrase(&rng, kind);
	size_t added = strlen(new);

	for (int i = 0; i < TRIES && size && size + added <= max_size; i++) {
		const char *old = any_phrase(&rng, kind);
		size_t from = rng_below(&rng, size), removed = strlen(old);
		char *at = memmem(text + from, size - from, old, removed);

		if (!at || old == new)
			continue;
		memmove(at + added, at + removed, text + size - at - removed);
		for (const char *next = new; *next; next++)
			*at++ = *next;
		return size + added - removed;
	}
	return 0;
}
