// SPDX-License-Identifier: MIT
/* Repairs of single names: of types, functions, features and constants. */
#include <string.h>

#include "generate/llm/reply/mend.h"

/* What whet has, then what other C calls it. */
static const char *const synonyms[][2] = {
	{ "min", "MIN" },
	{ "max", "MAX" },
	{ "clamp", "CLAMP clamp_val" },
	{ "abs", "ABS labs llabs abs64" },
	{ "isqrt", "int_sqrt int_sqrt64" },
	{ "fmin", "fminf" },
	{ "fmax", "fmaxf" },
	{ "fabs", "fabsf" },
	{ "sqrt", "sqrtf" },
	{ "pow", "powf" },
	{ "exp", "expf" },
	{ "log", "logf ln" },
	{ "log2", "log2f" },
	{ "log1p", "log1pf" },
	{ "floor", "floorf" },
	{ "ceil", "ceilf" },
	{ "round", "roundf lround llround" },
	{ "s64", "i64 int64 ssize_t intmax_t int_fast64_t int_least64_t" },
	{ "u64", "uint64 ulong uintmax_t uint_fast64_t uint_least64_t" },
	{ "s32", "i32 int32 int_fast32_t int_least32_t" },
	{ "u32", "uint uint32 uint_fast32_t uint_least32_t" },
	{ "double", "f32 f64 float32_t float64_t double_t" },
	{ "S32_MAX", "INT32_MAX" },
	{ "U32_MAX", "UINT_MAX UINT32_MAX" },
	{ "S64_MAX", "LONG_MAX LLONG_MAX" },
	{ "S64_MIN", "LONG_MIN LLONG_MIN" },
	{ "U64_MAX", "ULONG_MAX ULLONG_MAX SIZE_MAX" },
	{ "DBL_MAX", "FLT_MAX" },
	{ "", "likely unlikely" },
};

static bool is_local(const struct part *function, const char *name)
{
	const struct word *word;

	for_each_word(word, function)
		if (word != function->name && word->is_declared &&
		    word_is(word, name))
			return true;
	return false;
}

/* Calls whose arguments change too. */
static void respell_call(struct code *code, struct word *name)
{
	struct word *close = name[1].partner;

	if (!word_is(name + 1, "(") || !close || code_find(code, name->text))
		return;
	if (word_in(name, "cbrt cbrtf")) {
		code_replace(code, name, "pow");
		code_replace(code, close, ", 1.0 / 3)");
	}
	if (word_in(name, "min_t max_t clamp_t") && word_is(name + 3, ",")) {
		code_replace(code, name, "%.*s", (int)strlen(name->text) - 2,
			     name->text);
		code_remove(code, name + 2, name + 4);
	}
}

static void respell(struct code *code, const struct part *part,
		    struct word *word)
{
	if (word_is(word, "std") && word_is(word + 1, "::")) {
		code_replace(code, word, "%s", "");
		code_remove(code, word + 1, word + 2);
	}
	respell_call(code, word);
	for (size_t i = 0; i < ARRAY_SIZE(synonyms); i++)
		if (word_in(word, synonyms[i][1]) &&
		    !is_local(part, word->text) && !code_find(code, word->text))
			code_replace(code, word, "%s", synonyms[i][0]);
}

void respell_names(struct code *code)
{
	struct part *part;
	struct word *word;

	for_each_part(part, code)
		for_each_word(word, part)
			if (word_is_name(word) && !word_in(word - 1, "-> ."))
				respell(code, part, word);
}

/* The name of @function's parameter that is the context, or NULL. */
static const char *context_of(const struct code *code,
			      const struct part *function)
{
	if (function->kind != PART_FUNCTION)
		return NULL;
	for (struct word *word = function->name; word < function->body; word++)
		if (word_is(word, code->template->context) &&
		    word_is(word + 1, "*") && word_is_name(word + 2) &&
		    word_in(word + 3, ", )"))
			return word[2].text;
	return NULL;
}

static bool is_variable(struct code *code, const struct part *function,
			const char *name)
{
	const struct part *global = code_find(code, name);

	return is_local(function, name) ||
	       (global && global->kind != PART_FUNCTION);
}

static void reach_feature(struct code *code, const struct part *function,
			  const char *context, struct word *feature)
{
	struct word *owner = feature - 2;

	if (!word_in(feature - 1, "-> .")) {
		if (!word_is(feature + 1, "(") &&
		    !is_variable(code, function, feature->text))
			code_replace(code, feature, "%s->%s", context,
				     feature->text);
		return;
	}
	if (word_is_name(owner) && !word_in(owner - 1, "-> .") &&
	    !is_variable(code, function, owner->text))
		code_replace(code, owner, "%s", context);
	else if (!word_is(owner, context))
		return;
	if (word_is(feature - 1, "."))
		code_replace(code, feature - 1, "->");
}

/* "x", "c.x" and "ctx->x" all mean "c->x". */
void reach_features(struct code *code)
{
	struct part *part;

	for_each_part(part, code) {
		const char *context = context_of(code, part);

		for (struct word *word = part->body;
		     context && word < part->end; word++)
			if (template_feature(code->template, word->text) >= 0)
				reach_feature(code, part, context, word);
	}
}

static bool is_own_feature(const struct part *entry, const struct word *word)
{
	return word_is(word + 1, "->") && word_is(word + 2, entry->name->text);
}

static void copy_if_written(struct code *code, struct part *entry,
			    const char *context, enum ir_type type)
{
	const char *name = entry->name->text;
	bool written = false;
	struct word *word;

	for_each_word(word, entry)
		written |= is_own_feature(entry, word) &&
			   is_written(word, word + 2);
	if (!written)
		return;
	for_each_word(word, entry) {
		if (!is_own_feature(entry, word))
			continue;
		code_replace(code, word, "next_%s", name);
		code_remove(code, word + 1, word + 3);
	}
	code_replace(code, entry->body, "{\n\t%s next_%s = %s->%s;",
		     ir_type_name(type), name, context, name);
}

/*
 * An entry point may work out its answer in the feature of the same name. To
 * write any other is to try to keep state, which a copy would not do.
 */
void copy_written_feature(struct code *code)
{
	struct part *part;

	for_each_part(part, code) {
		int feature = template_feature(code->template,
					       part->name->text);
		const char *context = context_of(code, part);

		if (feature >= 0 && context && part_is_entry(code, part))
			copy_if_written(code, part, context,
					code->template->features[feature].type);
	}
}

void define_settings(struct code *code)
{
	struct part *part;

	for_each_part(part, code) {
		struct word *last = part->end - 1;

		if (part->kind != PART_DIRECTIVE ||
		    !part_is_setting(code, part) || last == part->name)
			continue;
		code_remove(code, part->first + 1, part->name + 1);
		code_replace(code, part->first,
			     "const s64 %s =", part->name->text);
		code_replace(code, last, "%s;", last->text);
	}
}

/* Whether the declaration at @first gives values that nothing changes. */
static bool is_constant(const struct code *code, const struct word *first)
{
	const struct word *name = first, *word;

	while (name < code->end && !name->is_declared)
		if (word_in(name++, "const typedef enum struct ;"))
			return false;
	if (!word_in(name + 1, "= ["))
		return false;
	for_each_word(word, code) {
		const struct word *last = word;

		if (word == name || !word_is(word, name->text))
			continue;
		if (word_is(word + 1, "[") && word[1].partner)
			last = word[1].partner;
		if (is_written(word, last))
			return false;
	}
	return true;
}

void make_constants(struct code *code)
{
	struct part *part;
	struct word *word;

	for_each_part(part, code)
		for_each_word(word, part)
			if (((word == part->first &&
			      part->kind == PART_DECLARATION) ||
			     (word->depth && word_is(word, "static"))) &&
			    !word_is(word - 1, "const") &&
			    is_constant(code, word))
				code_replace(code, word, "const %s",
					     word->text);
}
