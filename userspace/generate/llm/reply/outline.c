// SPDX-License-Identifier: MIT
/* What code declares, and the parts of its top level. */
#include "generate/llm/reply/code.h"

#define STATEMENT_WORDS "return if else for while do switch case goto sizeof"

static bool follows_type(const struct code *code, const struct word *word)
{
	if (word_in(word - 1, "* &"))
		return word_is(word - 2, code->template->context) ||
		       word_in(word - 3, "struct const") ||
		       word_in(word - 2, "void char");
	return word_is_name(word - 1) && !word_in(word - 1, STATEMENT_WORDS);
}

static bool opens_enum(const struct word *word)
{
	return word_is(word, "{") &&
	       (word_is(word - 1, "enum") || word_is(word - 2, "enum"));
}

static void mark_declared(struct code *code)
{
	int list_depth = -1; /* where a comma leads to one more name */
	struct word *word;

	for_each_word(word, code) {
		if (word->depth < list_depth || word_is(word, ";"))
			list_depth = -1;
		if (opens_enum(word - 1))
			list_depth = word->depth;
		if (!word_is_name(word) || word_in(word, STATEMENT_WORDS))
			continue;
		if (word_is(word - 1, "define")) {
			word->is_declared = true;
		} else if (word->depth == list_depth &&
			   word_in(word - 1, "{ ,")) {
			word->is_declared = word_in(word + 1, "= ; , [ }");
		} else if (word_in(word + 1, "= ; , [ ( ) {") &&
			   (follows_type(code, word) ||
			    (word_is(word - 1, "}") &&
			     word_is(word + 1, ";")))) {
			word->is_declared = true;
			list_depth = word->depth;
		}
	}
}

static bool starts_directive(const struct word *word)
{
	return word->starts_line && word_is(word, "#");
}

static void find_end(const struct code *code, struct part *part)
{
	struct word *word = part->first;

	if (starts_directive(word)) {
		for (word++; word < code->end && !word->starts_line;)
			word++;
		part->end = word;
		return;
	}
	for (; word < code->end && !starts_directive(word); word++) {
		if (word_is(word, "{") && word_is(word - 1, ")") &&
		    word[-1].partner)
			part->body = word;
		if (word_in(word, "( [ {"))
			word = word->partner ? word->partner : code->end - 1;
		if (part->body || word_is(word, ";")) {
			word++;
			break;
		}
	}
	part->end = word;
}

static bool is_exported(const struct part *part, const struct word *word)
{
	return word->is_declared && (word->depth == part->first->depth ||
				     word_is(part->first, "enum") ||
				     word_is(part->first + 1, "enum"));
}

static void classify(struct code *code, struct part *part)
{
	struct word *word;

	part->name = code->end;
	if (word_in(part->first, STATEMENT_WORDS)) {
		part->kind = PART_STATEMENT;
		return;
	}
	if (part->body && part->body[-1].partner > part->first &&
	    word_is_name(part->body[-1].partner - 1)) {
		part->kind = PART_FUNCTION;
		part->name = part->body[-1].partner - 1;
		part->name->is_declared = true;
		return;
	}
	part->kind = PART_DECLARATION;
	for_each_word(word, part)
		if (part->name == code->end && is_exported(part, word))
			part->name = word;
	if (starts_directive(part->first))
		part->kind = PART_DIRECTIVE;
	else if (word_is(part->name + 1, "(") && word_is(part->end - 1, ";"))
		part->kind = PART_PROTOTYPE;
	else if (part->name == code->end && !word_is(part->first, ";"))
		part->kind = PART_STATEMENT;
}

bool code_outline(struct code *code)
{
	mark_declared(code);
	for (struct word *next = code->first; next < code->end;) {
		struct part *part;

		if (code->nr_parts == CODE_MAX_PARTS)
			return false;
		part = &code->parts[code->nr_parts++];
		part->first = next;
		find_end(code, part);
		classify(code, part);
		next = part->end;
	}
	return true;
}

bool part_has(const struct part *part, const char *text)
{
	const struct word *word;

	for_each_word(word, part)
		if (word_is(word, text))
			return true;
	return false;
}

bool part_declares(const struct part *part, const char *name)
{
	const struct word *word;

	if (part->kind != PART_DECLARATION)
		return word_is(part->name, name);
	for_each_word(word, part)
		if (word_is(word, name) && is_exported(part, word))
			return true;
	return false;
}

/* Neither a field nor a name of @user's own. */
static bool refers_to(const struct part *user, const char *name)
{
	const struct word *word;

	for_each_word(word, user)
		if (word_is(word, name) && !word_in(word - 1, "-> ."))
			return !word->is_declared;
	return false;
}

bool part_uses(const struct part *user, const struct part *part)
{
	const struct word *word;

	if (part->kind != PART_DECLARATION)
		return refers_to(user, part->name->text);
	for_each_word(word, part)
		if (is_exported(part, word) && refers_to(user, word->text))
			return true;
	return false;
}

bool part_is_entry(const struct code *code, const struct part *part)
{
	return part->kind == PART_FUNCTION &&
	       template_entry(code->template, part->name->text) >= 0;
}

bool part_is_setting(const struct code *code, const struct part *part)
{
	return template_setting(code->template, part->name->text) >= 0;
}

struct part *code_find(struct code *code, const char *name)
{
	struct part *part;

	for_each_part(part, code)
		if (part->kind != PART_PROTOTYPE && part_declares(part, name))
			return part;
	return NULL;
}
