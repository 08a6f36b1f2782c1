// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "generate/llm/reply/assemble.h"

struct assembly {
	struct code *const *blocks;
	size_t count;
	/* The chosen block's parts, then those that it borrows. */
	const struct part *parts[CODE_MAX_PARTS];
	size_t nr_parts;
};

static bool reads_feature(const struct code *code, const struct part *part)
{
	const struct word *word;

	for_each_word(word, part)
		if (word_in(word - 1, "-> .") &&
		    template_feature(code->template, word->text) >= 0)
			return true;
	return false;
}

static enum promise part_promise(const struct code *code,
				 const struct part *part)
{
	bool returns = part_has(part, "return");

	if (part_is_entry(code, part))
		return PROMISE_ENTRY;
	if (part->kind == PART_FUNCTION)
		return returns && part_has(part, code->template->context) &&
				       !word_is(part->name, "main") ?
			       PROMISE_FUNCTION :
			       PROMISE_FRAGMENT;
	if (returns && (part_has(part, ";") || reads_feature(code, part)))
		return PROMISE_BODY;
	if (code->nr_parts == 1 && part->kind == PART_STATEMENT &&
	    reads_feature(code, part) && !part_has(part, "="))
		return PROMISE_EXPRESSION;
	return part_has(part, ";") ? PROMISE_FRAGMENT : PROMISE_NONE;
}

enum promise code_promise(const struct code *code)
{
	enum promise best = PROMISE_NONE;

	for (size_t i = 0; code && i < code->nr_parts; i++) {
		enum promise promise = part_promise(code, &code->parts[i]);

		best = MAX(best, promise);
	}
	return best;
}

static bool has_name(const struct assembly *a, const char *name)
{
	for (size_t i = 0; i < a->nr_parts; i++)
		if (a->parts[i]->kind != PART_PROTOTYPE &&
		    part_declares(a->parts[i], name))
			return true;
	return false;
}

static bool can_borrow(const struct assembly *a, const struct part *part)
{
	return a->nr_parts < ARRAY_SIZE(a->parts) && *part->name->text &&
	       part->kind != PART_PROTOTYPE && !has_name(a, part->name->text);
}

/* Whether @block defines an entry point over again: a parent, or a draft. */
static bool is_rival(const struct assembly *a, const struct code *block)
{
	const struct part *part;

	for_each_part(part, block)
		if (part_is_entry(block, part) && has_name(a, part->name->text))
			return true;
	return false;
}

/* Nothing refers to these, so they are taken only as far as the next rival. */
static void borrow_entries_and_settings(struct assembly *a, size_t chosen,
					int step)
{
	const struct part *part;

	for (size_t i = chosen + step; i < a->count; i += step) {
		const struct code *block = a->blocks[i];

		if (!block)
			continue;
		if (is_rival(a, block))
			return;
		for_each_part(part, block)
			if ((part_is_entry(block, part) ||
			     part_is_setting(block, part)) &&
			    can_borrow(a, part))
				a->parts[a->nr_parts++] = part;
	}
}

/* Of several definitions, the last counts. */
static void borrow_what_is_used(struct assembly *a, const struct part *user)
{
	const struct part *part;

	for (size_t i = a->count; i--;) {
		const struct code *block = a->blocks[i];

		if (!block)
			continue;
		/* A variable of that name is from an excerpt of a body. */
		for_each_part(part, block)
			if (template_feature(block->template,
					     part->name->text) < 0 &&
			    part_uses(user, part) && can_borrow(a, part))
				a->parts[a->nr_parts++] = part;
	}
}

char *assemble(struct code *const *blocks, size_t count, size_t chosen)
{
	struct assembly a = { .blocks = blocks, .count = count };
	const struct code *own = blocks[chosen];
	struct buffer out = { 0 };
	const struct part *part;

	for_each_part(part, own)
		a.parts[a.nr_parts++] = part;
	borrow_entries_and_settings(&a, chosen, -1);
	borrow_entries_and_settings(&a, chosen, 1);
	for (size_t i = 0; i < a.nr_parts; i++)
		borrow_what_is_used(&a, a.parts[i]);
	if (a.nr_parts == own->nr_parts)
		return NULL;
	for (size_t i = a.nr_parts; i-- > own->nr_parts;) {
		code_write(&out, a.parts[i]->first, a.parts[i]->end);
		buffer_puts(&out, "\n");
	}
	code_write(&out, own->first, own->end);
	buffer_puts(&out, "\n");
	return buffer_take(&out);
}
