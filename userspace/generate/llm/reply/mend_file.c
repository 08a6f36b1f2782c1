// SPDX-License-Identifier: MIT
/* Repairs of the top level: what a file has, and in which order. */
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "generate/llm/reply/assemble.h"
#include "generate/llm/reply/mend.h"
#include "policy/ir.h"

#define BUILT_IN_TYPES                                                   \
	"s8 u8 s16 u16 s32 u32 s64 u64 int8_t uint8_t int16_t uint16_t " \
	"int32_t uint32_t int64_t uint64_t size_t bool"

/* After a return that nothing guards, no more of the function can be lost. */
void close_last_brace(struct code *code)
{
	struct word *last = code->end - 1, *word = last - 1;
	const struct part *part;

	if (!word_is(last, ";") || last->depth != 1)
		return;
	part = &code->parts[code->nr_parts - 1];
	while (word > part->first && !word_in(word - 1, "; { }"))
		word--;
	if (part->kind == PART_FUNCTION && word_is(word, "return"))
		code_replace(code, last, ";\n}");
}

static bool is_directive(const struct part *part, const char *names)
{
	return part->kind == PART_DIRECTIVE && word_in(part->first + 1, names);
}

static bool is_guard(const struct part *part)
{
	const struct word *subject = part->first + 2;

	return (is_directive(part, "ifndef") &&
		word_is(subject + 2, "define") &&
		word_is(subject + 3, subject->text)) ||
	       (is_directive(part, "ifdef") &&
		word_is(subject, "__WHET_POLICY__")) ||
	       (is_directive(part, "pragma") && word_is(subject, "once")) ||
	       is_directive(part, "endif");
}

void drop_guards(struct code *code)
{
	struct part *part;

	for_each_part(part, code)
		if (is_directive(part, "if ifdef ifndef elif else") &&
		    !is_guard(part))
			return;
	for_each_part(part, code)
		if (is_guard(part))
			code_remove(code, part->first, part->end);
}

static int count_parameters(const struct word *open)
{
	int count = 1;

	for (const struct word *word = open; word < open->partner; word++)
		count += word_is(word, ",");
	return open->partner ? count : 0;
}

/* A clamp() whose first parameter is a bound is not the built-in one. */
static bool starts_with_bound(const struct word *open)
{
	while (open[1].text[0] && !word_is(open + 1, ","))
		open++;
	return word_in(open, "lo low lower min minimum min_val min_value");
}

static bool repeats_function(const struct part *part)
{
	const struct word *open = part->name + 1;
	/* A function called MIN() is in order, but such a macro is not. */
	int (*compare)(const char *, const char *) =
		part->kind == PART_DIRECTIVE ? strcasecmp : strcmp;

	if (!word_is(open, "("))
		return false;
	for (int op = IR_FIRST_FUNCTION; op <= IR_LAST_FUNCTION; op++)
		if (!compare(part->name->text, ir_operators[op].text))
			return count_parameters(open) ==
				       ir_operators[op].operands &&
			       !(op == IR_CLAMP && starts_with_bound(open));
	return false;
}

static bool repeats_header(const struct code *code, const struct part *part)
{
	const struct template *template = code->template;

	if (part->kind == PART_PROTOTYPE &&
	    template_entry(template, part->name->text) >= 0)
		return true;
	if (part->kind != PART_DECLARATION)
		return repeats_function(part);
	for (size_t i = 0; i < template->nr_symbols; i++)
		if (part_declares(part, template->symbols[i].name))
			return true;
	return word_in(part->first, "typedef struct") &&
	       (part_declares(part, template->context) ||
		word_in(part->end - 2, BUILT_IN_TYPES));
}

void drop_redefinitions(struct code *code)
{
	struct part *part;

	/* A copy of the header and no more is better refused as what it is. */
	if (code_promise(code) <= PROMISE_FRAGMENT)
		return;
	for_each_part(part, code)
		if (repeats_header(code, part))
			code_remove(code, part->first, part->end);
}

/* What may be a misspelled entry point or setting is the model's to correct. */
static bool is_wanted(struct code *code, const struct part *part)
{
	const struct template *template = code->template;
	const struct part *main = code_find(code, "main");

	if (part->kind == PART_DIRECTIVE || part_is_entry(code, part))
		return true;
	for (size_t i = 0; i < template->nr_settings; i++)
		if (strcasestr(part->name->text, template->settings[i].name))
			return true;
	return part->kind == PART_FUNCTION && part != main &&
	       part_has(part, template->context) &&
	       !word_in(part->first, "static void") &&
	       !(main && part_uses(main, part));
}

static void mark_used(const struct code *code, size_t user, bool *used)
{
	if (used[user])
		return;
	used[user] = true;
	for (size_t i = 0; i < code->nr_parts; i++)
		if (!used[i] && part_uses(&code->parts[user], &code->parts[i]))
			mark_used(code, i, used);
}

/* A statement out here may be one that a stray brace cut off its function. */
static bool is_whole(const struct code *code)
{
	const struct part *part;
	bool has_entry = false;

	for_each_part(part, code) {
		if (part->kind == PART_STATEMENT &&
		    (part_has(part, "return") || part_has(part, "{")))
			return false;
		has_entry |= part_is_entry(code, part);
	}
	return has_entry;
}

/* Such as main(), with what only it needs. */
void drop_unused(struct code *code)
{
	bool used[CODE_MAX_PARTS] = { 0 };

	if (!is_whole(code))
		return;
	for (size_t i = 0; i < code->nr_parts; i++)
		if (is_wanted(code, &code->parts[i]))
			mark_used(code, i, used);
	for (size_t i = 0; i < code->nr_parts; i++)
		if (!used[i])
			code_remove(code, code->parts[i].first,
				    code->parts[i].end);
}

static bool is_used_early(const struct code *code, const struct part *part)
{
	for (const struct part *user = code->parts; user < part; user++) {
		if (part_declares(user, part->name->text))
			return false;
		if (user->kind == PART_FUNCTION && part_uses(user, part))
			return !part_is_entry(code, part);
	}
	return false;
}

/*
 * Constants move above the first function, and helpers get a prototype there.
 */
void declare_before_use(struct code *code)
{
	struct part *part, *top = NULL;
	struct buffer early = { 0 };
	bool needed = false;

	for_each_part(part, code)
		needed |= is_used_early(code, part);
	if (!needed)
		return;
	for_each_part(part, code) {
		if (!top) {
			top = part->kind == PART_FUNCTION ? part : NULL;
		} else if (part->kind == PART_FUNCTION) {
			code_write(&early, part->first, part->body);
			buffer_puts(&early, ";\n");
		} else if (part->kind != PART_STATEMENT) {
			code_write(&early, part->first, part->end);
			buffer_puts(&early, "\n");
			code_remove(code, part->first, part->end);
		}
	}
	if (top)
		code_replace(code, top->first, "%s\n%s", buffer_text(&early),
			     top->first->text);
	buffer_free(&early);
}

static bool includes(const struct part *part, const char *header)
{
	struct buffer path = { 0 };
	bool same;

	for (const struct word *word = part->first + 2; word < part->end;
	     word++)
		buffer_puts(&path, word->text);
	same = path.size == strlen(header) + 2 &&
	       !strncmp(path.data + 1, header, strlen(header));
	buffer_free(&path);
	return same;
}

/* The task's header has all that a policy may use of any other. */
void include_header(struct code *code)
{
	char *header = xasprintf("whet/%s.h", code->template->name);
	struct word *top = NULL;
	bool included = false;
	struct part *part;

	for_each_part(part, code) {
		if (!is_directive(part, "include"))
			top = top ? top : part->first;
		else if (!top && includes(part, header))
			included = true;
		else if (template_in_kernel(code->template) ||
			 !includes(part, "math.h"))
			code_remove(code, part->first, part->end);
	}
	if (top && !included)
		code_replace(code, top, "%s#include <%s>\n\n%s",
			     top->starts_line ? "" : "\n", header, top->text);
	free(header);
}
