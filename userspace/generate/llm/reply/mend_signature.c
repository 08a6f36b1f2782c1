// SPDX-License-Identifier: MIT
/* Repairs that give a policy its entry points, as the header declares them. */

#include "generate/llm/reply/assemble.h"
#include "generate/llm/reply/mend.h"

/* The required entry point that is missing, if it is just one. */
static const struct template_item *missing_entry(struct code *code)
{
	const struct template_item *missing = NULL;

	for (size_t i = 0; i < code->template->nr_entries; i++) {
		const struct template_item *entry = &code->template->entries[i];
		const struct part *part = code_find(code, entry->name);

		if (!entry->required || (part && part->kind == PART_FUNCTION))
			continue;
		if (missing)
			return NULL;
		missing = entry;
	}
	return missing;
}

static bool belongs_in_body(const struct code *code, const struct part *part)
{
	return part->kind == PART_STATEMENT ||
	       (part->kind == PART_DECLARATION &&
		!part_is_setting(code, part) &&
		!word_in(part->first, "static enum typedef"));
}

static bool has_bare_return(const struct code *code)
{
	const struct part *part;

	for_each_part(part, code)
		if (part->kind == PART_STATEMENT && part_has(part, "return"))
			return true;
	return false;
}

void wrap_body(struct code *code)
{
	const struct template_item *entry = missing_entry(code);
	bool is_expression = code_promise(code) == PROMISE_EXPRESSION;
	struct buffer body = { 0 };
	struct word *last = code->end - 1;
	struct part *part;
	/* A model that carries on from an opening brace closes it. */
	bool is_closed = word_is(last, "}") && !last->partner;

	if (!entry || !(is_expression || has_bare_return(code)))
		return;
	for_each_part(part, code) {
		if (!belongs_in_body(code, part))
			continue;
		code_write(&body, part->first, part->end);
		code_remove(code, part->first, part->end);
	}
	code_replace(code, last, "%s\n%s %s(const struct %s *c)\n{\n%s%s%s%s",
		     last->edit ? last->edit : last->text,
		     ir_type_name(entry->type), entry->name,
		     code->template->context, is_expression ? "return " : "",
		     buffer_text(&body), word_in(last, "; }") ? "" : ";",
		     is_closed ? "" : "\n}");
	buffer_free(&body);
}

static bool is_called(const struct code *code, const struct part *function)
{
	const struct part *part;

	for_each_part(part, code)
		if (part->kind == PART_FUNCTION &&
		    !word_is(part->name, "main") && part_uses(part, function))
			return true;
	return false;
}

/* The one function that reads the context and is not called must be it. */
void name_entry(struct code *code)
{
	const struct template_item *entry = missing_entry(code);
	struct part *part, *found = NULL;

	for_each_part(part, code) {
		if (part->kind != PART_FUNCTION || part_is_entry(code, part) ||
		    word_is(part->name, "main") || is_called(code, part) ||
		    !part_has(part, code->template->context) ||
		    !part_has(part, "return"))
			continue;
		if (found)
			return;
		found = part;
	}
	if (entry && found)
		code_replace(code, found->name, "%s", entry->name);
}

/*
 * What the body calls the context. Features may stand in its place, to be read
 * from it instead. NULL if some parameter is neither.
 */
static const char *context_parameter(const struct code *code,
				     const struct part *function)
{
	const char *name = NULL;

	for (struct word *word = function->name + 2; word < function->body - 1;
	     word++) {
		if (!word_in(word + 1, ", )") || word_in(word, "void *") ||
		    template_feature(code->template, word->text) >= 0)
			continue;
		if (name || !(word_in(word - 1, "* & const restrict") ||
			      word_is(word - 1, code->template->context)))
			return NULL;
		name = word->text;
	}
	return name ? name : "c";
}

static bool has_signature(const struct code *code, const struct part *function,
			  const char *type)
{
	const struct word *word = function->first;

	return word_is(word, type) && word + 1 == function->name &&
	       function->body - word == 9 && word_is(word + 3, "const") &&
	       word_is(word + 4, "struct") &&
	       word_is(word + 5, code->template->context) &&
	       word_is(word + 6, "*");
}

static void correct_entry(struct code *code, struct part *function)
{
	const struct template *template = code->template;
	int entry = template_entry(template, function->name->text);
	const char *type = ir_type_name(template->entries[entry].type);
	const char *context = context_parameter(code, function);

	if (!context || has_signature(code, function, type))
		return;
	code_remove(code, function->first + 1, function->body);
	code_replace(code, function->first, "%s %s(const struct %s *%s)", type,
		     function->name->text, template->context, context);
}

/* A helper takes the context by pointer too. */
static void correct_helper(struct code *code, struct part *function)
{
	for (struct word *word = function->name + 2; word < function->body;
	     word++) {
		bool has_tag = word_is(word - 1, "struct");
		bool by_pointer = word_is(word + 1, "*") ||
				  word_is(word + 2, "*");

		if (!word_is(word, code->template->context) ||
		    (has_tag && by_pointer))
			continue;
		code_replace(code, word, "%s%s%s", has_tag ? "" : "struct ",
			     word->text, by_pointer ? "" : " *");
		if (word_is(word + 1, "&"))
			code_remove(code, word + 1, word + 2);
	}
}

void correct_signatures(struct code *code)
{
	struct part *part;

	for_each_part(part, code) {
		if (part_is_entry(code, part))
			correct_entry(code, part);
		else if (part->kind == PART_FUNCTION)
			correct_helper(code, part);
	}
}
