// SPDX-License-Identifier: MIT
/*
 * A model's text. "reply" takes the steps that need no libclang, and is a
 * hundred times faster than "checker", which takes them all.
 */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "generate/llm/reply.h"
#include "generate/llm/reply/assemble.h"
#include "generate/llm/reply/blocks.h"
#include "generate/llm/reply/mend.h"
#include "generate/llm/scrub.h"
#include "policy/parse.h"
#include "policy/prescan.h"
#include "policy/print.h"
#include "tests/fuzz/fuzz.h"

/* One has no floating point, and the other has several entry points. */
static const struct template *template_for(const char *text)
{
	const char *name = strstr(text, "queues") ? "queues" : "cc";
	const struct template *template;

	require(!template_builtin(name, &template));
	return template;
}

static void scan(const struct template *template, const char *code)
{
	struct diagnostics diagnostics = { 0 };
	struct prescan found;

	if (prescan_source(code, template, &found, &diagnostics))
		check_diagnostics(&diagnostics);
	else
		require(*found.task && found.line > 0);
}

/* Takes over @code, which may be NULL. */
static void mend_and_scan(const struct template *template, char *code)
{
	if (!code)
		return;
	mend(template, &code);
	scan(template, code);
	free(code);
}

static void read_blocks(const struct template *template,
			const struct blocks *blocks)
{
	struct code *codes[MAX_BLOCKS];
	size_t best = 0;

	for (size_t i = 0; i < blocks->count; i++) {
		char *plain = plain_text(blocks->at[i]);

		codes[i] = code_open(template, plain);
		if (code_promise(codes[i]) >= code_promise(codes[best]))
			best = i;
		free(plain);
	}
	if (blocks->count && code_promise(codes[best]) != PROMISE_NONE) {
		mend_and_scan(template, assemble(codes, blocks->count, best));
		mend_and_scan(template, plain_text(blocks->at[best]));
	}
	for (size_t i = 0; i < blocks->count; i++)
		code_close(codes[i]);
}

void fuzz_reply(struct input input)
{
	static void (*const ways[])(const char *, struct blocks *) = {
		find_marked_code,
		find_bare_code,
		find_quoted_code,
	};
	const struct template *template = template_for(input.data);
	char *text = scrub_text(input.data);

	scan(NULL, input.data);
	for (size_t i = 0; i < ARRAY_SIZE(ways); i++) {
		struct blocks blocks = { 0 };

		ways[i](text, &blocks);
		read_blocks(template, &blocks);
		blocks_free(&blocks);
	}
	free(text);
}

/* A search keeps only the text of a policy, and reads that again. */
static void check_printed(const struct policy *policy)
{
	struct diagnostics diagnostics = { 0 };
	char *printed = policy_print(policy);
	struct policy *again;

	require(!policy_parse(printed, policy->template, &again, &diagnostics));
	policy_free(again);
	free(printed);
}

void fuzz_checker(struct input input)
{
	char *text = scrub_text(input.data);
	struct reading reading;

	require(!reply_read(template_for(text), text, &reading));
	require(reading.code && (reading.policy || reading.cause));
	if (reading.policy)
		check_printed(reading.policy);
	else
		check_diagnostics(&reading.diagnostics);
	reading_free(&reading);
	free(text);
}
