// SPDX-License-Identifier: MIT
/* The prompts that differ from one request to the next. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "generate/llm/notes.h"
#include "generate/llm/prompt.h"
#include "generate/llm/prompt_text.h"

/* What each level of brevity has room for. */
static const struct room {
	size_t example_bytes; /* of all sources; the first is always shown */
	size_t diagnosis_bytes;
	size_t code_bytes; /* of a refused policy */
	size_t errors;
	size_t features; /* to suggest */
} rooms[MAX_BREVITY + 1] = {
	[BREVITY_FULL] = { 16000, 4000, 16000, 8, 3 },
	[BREVITY_SHORT] = { 2600, 600, 3000, 3, 2 },
	[BREVITY_LEAST] = { 1600, 200, 1500, 1, 1 },
};

const char *purpose_name(enum purpose purpose)
{
	static const char *const names[] = {
		[PURPOSE_IMPROVE] = "improve",
		[PURPOSE_EXPLORE] = "explore",
		[PURPOSE_SURPASS] = "surpass",
		[PURPOSE_REPAIR] = "repair",
	};

	return names[purpose];
}

static void put_code(struct buffer *out, const char *code, size_t limit)
{
	buffer_puts(out, "```c\n");
	put_lines(out, code, limit);
	buffer_puts(out, "```\n");
}

static void put_example(struct buffer *out, const struct example *example,
			size_t number, size_t diagnosis_bytes)
{
	buffer_printf(out, "Policy %zu:\n", number);
	put_code(out, example->source, SIZE_MAX);
	if (example->scores)
		buffer_printf(out, "Its results: %s\n", example->scores);
	put_titled(out, "Its diagnosis:\n", example->diagnosis ?: "",
		   diagnosis_bytes);
	buffer_puts(out, "\n");
}

static size_t examples_that_fit(const struct room *room,
				const struct example *examples, size_t count)
{
	size_t bytes = 0;

	for (size_t i = 0; i < count; i++) {
		bytes += strlen(examples[i].source);
		if (i && bytes > room->example_bytes)
			return i;
	}
	return count;
}

static bool is_read(const char *feature, const struct example *examples,
		    size_t count)
{
	char *access = xasprintf("c->%s", feature);
	bool found = false;

	for (size_t i = 0; i < count; i++)
		found |= has_word(examples[i].source, access);
	free(access);
	return found;
}

/* Of those with a unit, since the rest are of no use alone. False if none. */
static bool suggest_features(struct buffer *out,
			     const struct briefing *briefing,
			     const struct example *examples, size_t count,
			     struct rng *rng)
{
	const struct template *template = briefing->template;
	size_t *unread = xcalloc(template->nr_features + 1, sizeof(*unread));
	size_t left = 0, wanted;

	for (size_t i = 0; i < template->nr_features; i++)
		if (template->features[i].unit != NO_UNIT &&
		    !is_read(template->features[i].name, examples, count))
			unread[left++] = i;
	wanted = MIN(left, rooms[briefing->brevity].features);
	for (size_t i = 0; i < wanted; i++) {
		size_t drawn = rng_below(rng, left);

		buffer_printf(out, "%s c->%s", i ? " or" : "Make use of",
			      template->features[unread[drawn]].name);
		unread[drawn] = unread[--left];
	}
	if (wanted)
		buffer_puts(out, ".");
	free(unread);
	return wanted;
}

/* Requests with the same examples would otherwise get the same answers. */
static void put_suggestion(struct buffer *out, const struct briefing *briefing,
			   const struct example *examples, size_t count,
			   struct rng *rng)
{
	char *idea = notes_draw_idea(briefing->template, rng);

	if (idea && rng_chance(rng, 0.7))
		buffer_puts(out, idea);
	else if (!suggest_features(out, briefing, examples, count, rng))
		buffer_puts(out, idea ?: "Combine the features in a new way.");
	buffer_puts(out, "\n");
	free(idea);
}

static void ask_to_improve(struct buffer *out, size_t count, struct rng *rng)
{
	static const char *const approaches[] = {
		"Find the case in which it loses most, and handle that case.",
		"Replace its weakest rule or term with a better one.",
		"Make one of its constants depend on what is measured.",
		"Remove what does not earn its place, and add one thing that will.",
		/* Last, because it takes a second example. */
		"Bring in what is best in policy 2.",
	};
	u32 choices = ARRAY_SIZE(approaches) - (count < 2);

	buffer_printf(out, "Improve policy 1. %s\n",
		      approaches[rng_below(rng, choices)]);
}

static void put_advice(struct buffer *out, const struct briefing *briefing,
		       enum purpose purpose, const struct example *examples,
		       size_t count, struct rng *rng)
{
	/* A small model answers a general request with the example. */
	if (briefing->brevity == BREVITY_LEAST) {
		buffer_puts(out, purpose == PURPOSE_IMPROVE ?
					 "Add a new rule to policy 1: " :
					 "Write a different policy, with this "
					 "new idea: ");
		put_suggestion(out, briefing, examples, count, rng);
		return;
	}
	if (purpose == PURPOSE_IMPROVE) {
		ask_to_improve(out, count, rng);
	} else {
		buffer_puts(out, "Small changes have stopped helping. Write a "
				 "policy that is built on a new idea. Here is "
				 "one, unless you have a better:\n");
		put_suggestion(out, briefing, examples, count, rng);
	}
	/* Not in the instructions, since the published loop has no tuner. */
	buffer_puts(out, "A tuner will fit the constants and settings, so "
			 "rough values will do, and new values alone gain "
			 "nothing: change the structure.\n");
}

char *prompt_proposal(const struct briefing *briefing, enum purpose purpose,
		      const struct example *examples, size_t count,
		      struct rng *rng)
{
	const struct room *room = &rooms[briefing->brevity];
	bool is_plain = purpose == PURPOSE_SURPASS;
	struct buffer out = { 0 };

	if (briefing->brevity == BREVITY_LEAST && !is_plain)
		count = MIN(count, 1U);
	count = examples_that_fit(room, examples, count);
	for (size_t i = 0; i < count; i++)
		put_example(&out, &examples[i], i + 1,
			    is_plain ? 0 : room->diagnosis_bytes / (i + 1));
	if (!count)
		buffer_puts(&out, "Write a policy.\n");
	else if (is_plain)
		buffer_puts(&out, "Write a new policy that scores higher.\n");
	else
		put_advice(&out, briefing, purpose, examples, count, rng);
	return buffer_take(&out);
}

/* Models count lines badly, so the line is quoted. */
static void quote_line(struct buffer *out, const char *code, int line)
{
	for (int i = 1; code && i < line; i++) {
		code = strchr(code, '\n');
		code = code ? code + 1 : NULL;
	}
	if (!code)
		return;
	code += strspn(code, " \t");
	if (strcspn(code, "\n") < 200)
		buffer_printf(out, "  in: %.*s\n", (int)strcspn(code, "\n"),
			      code);
}

static void put_error(struct buffer *out, const char *code,
		      const struct diagnostic *error)
{
	if (error->line) {
		buffer_printf(out, "- line %d: %s\n", error->line,
			      error->message);
		quote_line(out, code, error->line);
	} else {
		buffer_printf(out, "- %s\n", error->message);
	}
	if (*error->remedy)
		buffer_printf(out, "  remedy: %s\n", error->remedy);
}

char *prompt_repair(const struct briefing *briefing, const char *code,
		    const struct diagnostics *diagnostics)
{
	const struct room *room = &rooms[briefing->brevity];
	struct buffer out = { 0 };

	if (*code) {
		buffer_puts(&out, "You wrote this policy:\n");
		put_code(&out, code, room->code_bytes);
		buffer_puts(&out, "It was refused:\n");
	} else {
		buffer_puts(&out, "Your reply was refused:\n");
	}
	for (size_t i = 0; i < MIN(diagnostics->count, room->errors); i++)
		put_error(&out, code, &diagnostics->at[i]);
	buffer_printf(&out, "\n%s Give the whole file in one block of C.\n",
		      *code ? "Correct it, and keep its idea." :
			      "Write a policy.");
	return buffer_take(&out);
}
