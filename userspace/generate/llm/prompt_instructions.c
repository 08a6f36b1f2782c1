// SPDX-License-Identifier: MIT
/*
 * The system prompt. What is the same for every run of a task comes first, so
 * that a server's cache serves the next run too.
 */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "generate/llm/notes.h"
#include "generate/llm/prompt.h"
#include "generate/llm/prompt_text.h"

static const size_t workload_bytes[MAX_BREVITY + 1] = { 6000, 1000, 300 };

static void put_notes(struct buffer *out, const struct template *template,
		      const char *title)
{
	char *text = notes_section(template, title);

	if (text)
		buffer_printf(out, "\n%s\n", text);
	free(text);
}

static void put_task(struct buffer *out, const struct briefing *briefing)
{
	buffer_puts(out, "You are an expert in systems heuristics. "
			 "You write them as short policies in C.\n");
	if (briefing->brevity == BREVITY_FULL)
		buffer_puts(
			out,
			"\nYou are one step of an evolutionary search. Each "
			"policy that you write is checked, compiled and scored "
			"on a workload, and the best ones come back as "
			"examples. The winner is judged on data that the "
			"search never saw.\n\n# The task\n");
	put_notes(out, briefing->template, "Task");
	if (briefing->brevity == BREVITY_FULL)
		put_notes(out, briefing->template, "Details");
}

static void put_header(struct buffer *out, const struct template *template)
{
	buffer_printf(out, "\n# <whet/%s.h>\n\n```c\n", template->name);
	put_lines(out, template->header, SIZE_MAX);
	buffer_puts(out, "```\n");
}

/* The names that the header declares, without what they mean. */
static void put_names(struct buffer *out, const struct template *template)
{
	struct buffer list = { 0 };

	buffer_puts(out, "\nThe fields of c are:");
	for (size_t i = 0; i < template->nr_features; i++) {
		const struct template_item *feature = &template->features[i];

		buffer_printf(out, "%s %s", i ? "," : "", feature->name);
		if (feature->length)
			buffer_printf(out, "[%d]", feature->length);
	}
	buffer_puts(out, ".\n");
	for (size_t i = 0; i < template->nr_symbols; i++)
		buffer_list_item(&list, template->symbols[i].name);
	if (list.size)
		buffer_printf(out, "The constants are: %s.\n", list.data);
	buffer_free(&list);
}

static void put_range(struct buffer *out, const struct template *template,
		      const struct template_number *setting)
{
	if (!setting->choices) {
		buffer_printf(out, "%lld (%lld to %lld)", setting->value,
			      setting->low, setting->high);
		return;
	}
	for (s64 value = setting->low; value <= setting->high; value++) {
		int symbol = template_choice(template, setting, value);

		buffer_printf(out, "%s%s", value > setting->low ? " or " : "",
			      template->symbols[symbol].name);
	}
}

static void put_settings(struct buffer *out, const struct template *template)
{
	if (!template->nr_settings)
		return;
	buffer_puts(out, "\n# Settings\n\nEach is optional, and is written "
			 "`const s64 NAME = VALUE;` before the functions. The "
			 "default comes first.\n\n");
	for (size_t i = 0; i < template->nr_settings; i++) {
		const struct template_number *setting = &template->settings[i];

		buffer_printf(out, "- %s: ", setting->name);
		put_range(out, template, setting);
		if (template->fixed && has_word(template->fixed, setting->name))
			buffer_puts(out, "; leave it as the examples have it");
		buffer_puts(out, "\n");
	}
}

static void put_file_rule(struct buffer *out, const struct briefing *briefing)
{
	const struct template *template = briefing->template;

	buffer_printf(out,
		      "- A policy is one file of at most %d lines. It begins "
		      "with `#include <whet/%s.h>`, and must define",
		      briefing->max_lines, template->name);
	for (size_t i = 0, listed = 0; i < template->nr_entries; i++) {
		if (!template->entries[i].required)
			continue;
		buffer_puts(out, listed++ ? " and `" : " `");
		put_signature(out, template, &template->entries[i]);
		buffer_puts(out, "`");
	}
	buffer_puts(out, ".\n");
}

static void put_function_rule(struct buffer *out,
			      const struct template *template)
{
	struct buffer list = { 0 };

	for (enum ir_op op = IR_FIRST_FUNCTION; op <= IR_LAST_FUNCTION; op++)
		if (can_call(template, op))
			buffer_list_item(&list, ir_operators[op].text);
	buffer_printf(out, "- The only library functions are %s.\n", list.data);
	buffer_free(&list);
}

static void put_subset(struct buffer *out, const struct template *template)
{
	buffer_puts(
		out,
		"- You may use locals, small arrays, `if`, `?:`, `switch`, "
		"`for` with constant bounds, and static helpers that take "
		"numbers or c. An assignment, `++` or `--` is a statement of "
		"its own.\n"
		"- These are refused: `while`, `do`, `goto`, recursion, "
		"pointers other than c, structs, macros with parameters, other "
		"includes, and helpers or top-level constants that are never "
		"used. Do not repeat the header's declarations.\n"
		"- Nothing can crash, so write no guards for that: x / 0 is 0, "
		"an index is clamped, and overflow wraps.\n");
	if (template_in_kernel(template))
		buffer_puts(out, "- The code must pass the BPF verifier, so "
				 "keep loops short, and local arrays to 32 "
				 "elements in all.\n");
}

static void put_rules(struct buffer *out, const struct briefing *briefing)
{
	const struct template *template = briefing->template;

	buffer_puts(out, "\n# Rules\n\n");
	put_file_rule(out, briefing);
	buffer_puts(out, "- It keeps no state: no static or global variables, "
			 "and c is read-only.\n");
	if (template_in_kernel(template))
		buffer_puts(out, "- Integers only (s64), no float or double. "
				 "Write x * 7 / 10 for 70% of x, and multiply "
				 "before you divide.\n");
	put_function_rule(out, template);
	if (briefing->brevity == BREVITY_FULL)
		put_subset(out, template);
}

static void put_goal(struct buffer *out, const struct briefing *briefing)
{
	buffer_printf(out,
		      "\n# The goal and the workload\n\nThe objective is: %s\n"
		      "A higher score is better.\n",
		      briefing->objective);
	put_titled(out, "\n", briefing->workload,
		   workload_bytes[briefing->brevity]);
	if (briefing->hint)
		buffer_printf(out, "\nThe user's advice: %s\n", briefing->hint);
}

static void put_reply_form(struct buffer *out, const struct briefing *briefing)
{
	buffer_puts(out, "\n# Your reply\n\n");
	/* A small model that is invited to explain goes on and on. */
	if (briefing->has_grammar || briefing->brevity == BREVITY_LEAST)
		buffer_puts(out, "Reply with the whole file in one block of C, "
				 "and nothing else.\n");
	else
		buffer_puts(out,
			    "Say in a few sentences what the best policy so "
			    "far gets wrong, and what you will do about it. "
			    "Then give the whole file in one block of C, and "
			    "stop. Of two equal policies, the simpler wins.\n");
}

char *prompt_instructions(const struct briefing *briefing)
{
	struct buffer out = { 0 };

	put_task(&out, briefing);
	if (briefing->brevity == BREVITY_LEAST)
		put_names(&out, briefing->template);
	else
		put_header(&out, briefing->template);
	if (briefing->brevity == BREVITY_FULL)
		put_settings(&out, briefing->template);
	put_rules(&out, briefing);
	put_goal(&out, briefing);
	put_reply_form(&out, briefing);
	return buffer_take(&out);
}
