// SPDX-License-Identifier: MIT
#include <limits.h>

#include "tests/support/policies.h"

#define PICK(w, list) ((list)[rng_below((w)->rng, ARRAY_SIZE(list))])
#define VARIABLES 3

/* What differs between tasks. */
struct dialect {
	const char *task, *entry, *setting;
	const char *leaves[8];
	const char *indexed;
};

static const struct dialect cc_dialect = {
	"cc",
	"cwnd",
	"rate_rounds",
	{ "c->cwnd", "c->acked", "c->lost", "c->rtt_us", "c->state",
	  "c->delivery_rate", "CC_RECOVERY", "rate_rounds" },
	"c->past_rtt_us[#]",
};

static const struct dialect tier_dialect = {
	"tier",
	"score",
	"long_factor",
	{ "c->short_average", "c->long_average", "c->age", "c->is_near",
	  "c->below", "c->region_long", "c->mean_heat", "long_factor" },
	"c->accesses[#]",
};

struct writer {
	const struct dialect *dialect;
	struct rng *rng;
	struct buffer out;
	int variables; /* in scope */
	int loops;
	bool in_helper;
};

static const char *const types[] = {
	"s64", "s64", "s64", "u64", "int", "u32", "s16", "u8", "bool",
};

s64 awkward_number(struct rng *rng)
{
	static const s64 edges[] = {
		0,  1,	 -1,	  2,	   31,	     32,      63,
		64, 255, INT_MAX, INT_MIN, UINT_MAX, S64_MAX, S64_MIN,
	};
	s64 bits = (s64)rng_next(rng);

	if (rng_chance(rng, 0.4))
		return edges[rng_below(rng, ARRAY_SIZE(edges))];
	return bits >> rng_below(rng, 64);
}

static void write_expression(struct writer *w, int depth);

/* Each '#' of @pattern becomes an expression. */
static void fill(struct writer *w, const char *pattern, int depth)
{
	for (; *pattern; pattern++) {
		if (*pattern == '#')
			write_expression(w, depth - 1);
		else
			buffer_append(&w->out, pattern, 1);
	}
}

static void write_leaf(struct writer *w)
{
	u32 kind = rng_below(w->rng, 8);

	if (kind == 0)
		buffer_printf(&w->out, "(%s)%lluULL", PICK(w, types),
			      (u64)awkward_number(w->rng));
	else if (kind == 1)
		buffer_printf(&w->out, "%u", rng_below(w->rng, 70));
	else if (kind == 2 && w->loops)
		buffer_printf(&w->out, "i%u", rng_below(w->rng, w->loops));
	else if (kind <= 4 && w->variables)
		buffer_printf(&w->out, "v%u", rng_below(w->rng, w->variables));
	else
		buffer_puts(&w->out, PICK(w, w->dialect->leaves));
}

static void write_expression(struct writer *w, int depth)
{
	const char *const forms[] = {
		"(# + #)",
		"(# - #)",
		"(# * #)",
		"(# / #)",
		"(# / #)",
		"(# % #)",
		"(# << #)",
		"(# >> #)",
		"(# & #)",
		"(# | #)",
		"(# ^ #)",
		"(# < #)",
		"(# >= #)",
		"(# == #)",
		"(# && #)",
		"(# || #)",
		"(-#)",
		"(~#)",
		"(!#)",
		"(# ? # : #)",
		"min(#, #)",
		"max(#, #)",
		"clamp(#, #, #)",
		"abs(#)",
		"ilog2(#)",
		"isqrt(#)",
		"icbrt(#)",
		"(u32)#",
		"(int)#",
		"(u64)#",
		"(s8)#",
		w->dialect->indexed,
		"table[#]",
		"own[#]",
		"helper(c, #, #)",
	};
	size_t choices = ARRAY_SIZE(forms) - (w->in_helper ? 2 : 0);

	if (depth <= 0 || rng_chance(w->rng, 0.2))
		write_leaf(w);
	else
		fill(w, forms[rng_below(w->rng, choices)], depth);
}

static void write_statement(struct writer *w, int depth);

static void write_block(struct writer *w, int depth)
{
	buffer_puts(&w->out, "{\n");
	for (u32 count = 1 + rng_below(w->rng, 2); count--;)
		write_statement(w, depth - 1);
	buffer_puts(&w->out, "}\n");
}

static void write_loop(struct writer *w, int depth)
{
	int turns = 1 + (int)rng_below(w->rng, w->loops ? 2 : 10),
	    i = w->loops++;

	if (rng_chance(w->rng, 0.5))
		buffer_printf(&w->out, "for (int i%d = 0; i%d < %d; i%d++) ", i,
			      i, turns, i);
	else
		buffer_printf(&w->out,
			      "for (s64 i%d = %d; i%d >= 0; i%d -= 2) ", i,
			      turns, i, i);
	write_block(w, depth);
	w->loops--;
}

static void write_statement(struct writer *w, int depth)
{
	static const char *const assignments[] = {
		" = #;\n",  " += #;\n",	 " *= #;\n", " /= #;\n",
		" %= #;\n", " >>= #;\n", " ^= #;\n", "++;\n",
	};

	switch (rng_below(w->rng, depth > 0 ? 9 : 5)) {
	case 0:
		fill(w, "own[#] = #;\n", 3);
		break;
	case 1:
		fill(w,
		     w->loops ? "if (#) break;\nif (#) continue;\n" :
				"if (# < #) return #;\n",
		     3);
		break;
	case 5:
		fill(w, "if (#) ", 3);
		write_block(w, depth);
		buffer_puts(&w->out, "else ");
		write_block(w, depth);
		break;
	case 6:
		fill(w, "switch (# & 7) {\ncase 0:\ncase 3:\n", 3);
		write_statement(w, 0);
		buffer_puts(&w->out, "break;\ncase 5:\n");
		write_statement(w, 0);
		buffer_puts(&w->out, "default:\n");
		write_statement(w, 0);
		buffer_puts(&w->out, "}\n");
		break;
	case 7:
	case 8:
		write_loop(w, depth);
		break;
	default:
		buffer_printf(&w->out, "v%u", rng_below(w->rng, VARIABLES));
		fill(w, PICK(w, assignments), 4);
	}
}

static char *write_policy(const struct dialect *dialect, struct rng *rng)
{
	struct writer w = { dialect, rng, .variables = 2, .in_helper = true };

	buffer_printf(&w.out,
		      "#include <whet/%s.h>\nconst s64 %s = 3;\n"
		      "static const int table[4] = { 7, -3, 1 << 20 };\n",
		      dialect->task, dialect->setting);
	buffer_printf(&w.out, "static %s helper(const struct %s_ctx *c, ",
		      PICK(&w, types), dialect->task);
	buffer_printf(&w.out, "%s v0, s64 v1)\n", PICK(&w, types));
	fill(&w, "{\nreturn # + table[0];\n}\n", 3);

	w.variables = 0;
	buffer_printf(&w.out, "s64 %s(const struct %s_ctx *c)\n",
		      dialect->entry, dialect->task);
	fill(&w, "{\ns64 own[5] = { #, # };\n", 2);
	w.in_helper = false;
	for (; w.variables < VARIABLES; w.variables++) {
		buffer_printf(&w.out, "%s v%d", PICK(&w, types), w.variables);
		fill(&w, " = #;\n", 3);
	}
	for (u32 count = 1 + rng_below(rng, 3); count--;)
		write_statement(&w, 2);
	fill(&w, "return v0 ^ v1 ^ v2 ^ own[#] ^ #;\n}\n", 3);
	return buffer_take(&w.out);
}

char *random_policy_source(struct rng *rng)
{
	return write_policy(&cc_dialect, rng);
}

char *random_tier_policy_source(struct rng *rng)
{
	return write_policy(&tier_dialect, rng);
}
