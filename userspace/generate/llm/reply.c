// SPDX-License-Identifier: MIT
/* Whatever is done to a reply's text, only policy_parse() shows it to clang. */
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/text.h"
#include "generate/llm/reply.h"
#include "generate/llm/reply/assemble.h"
#include "generate/llm/reply/blocks.h"
#include "generate/llm/reply/fixed_point.h"
#include "generate/llm/reply/mend.h"
#include "policy/parse.h"
#include "policy/print.h"

/* Without its reasoning. */
#define MAX_REPLY_BYTES (256 << 10)
#define MAX_BLOCKS_TRIED 4

#define REMEDY "answer with the whole policy, a page of C, in one ```c block"

/* A reply's blocks: as written, and without their typesetting. */
struct findings {
	struct blocks blocks;
	struct code *plain[MAX_BLOCKS]; /* NULL if it is too long */
	enum promise best;
	bool has_long_block;
};

static int refuse(struct reading *reading, enum cause cause, const char *why)
{
	reading->code = xstrdup("");
	reading->cause = cause_name(cause);
	diagnose(&reading->diagnostics, 0, 0, REMEDY, "%s", why);
	return 0;
}

/* Takes over @next, which counts if it is the first or the first to pass. */
static void keep_better(struct reading *reading, struct reading *next)
{
	if (reading->code && !next->policy) {
		reading_free(next);
		return;
	}
	reading_free(reading);
	*reading = *next;
}

/* Takes over @code. If it passes, that is thanks to mending of @mended. */
static int check(const struct template *template, char *code, enum cause mended,
		 struct reading *reading)
{
	int err;

	reading_free(reading);
	reading->code = code;
	err = policy_parse(code, template, &reading->policy,
			   &reading->diagnostics);
	reading->cause = cause_name(err ? cause_of(reading->diagnostics.at) :
					  mended);
	return err == ERR_REJECTED ? 0 : err;
}

/* The code is read as if the task had doubles, and printed without them. */
static int mend_floating_point(const struct template *template,
			       struct reading *reading)
{
	struct template lenient = *template;
	struct reading real = { 0 };
	int err;

	lenient.bpf_scaffold = NULL;
	err = check(&lenient, xstrdup(reading->code), CAUSE_NONE, &real);
	if (!real.policy) {
		/* This fault is the one that needs the model. */
		reading_free(reading);
		*reading = real;
		return err;
	}
	if (policy_to_fixed_point(real.policy))
		err = check(template, policy_print(real.policy),
			    CAUSE_FLOATING_POINT, reading);
	reading_free(&real);
	return err;
}

/* Takes over @code. @reading may hold its refusal already. */
static int check_mended(const struct template *template, char *code,
			enum cause mended, struct reading *reading)
{
	enum cause chief = mend(template, &code);
	int err = 0;

	if (reading->code && !strcmp(code, reading->code))
		free(code);
	else
		err = check(template, code, MAX(chief, mended), reading);
	if (!err && !reading->policy && template_in_kernel(template) &&
	    cause_of(reading->diagnostics.at) == CAUSE_FLOATING_POINT)
		err = mend_floating_point(template, reading);
	return err;
}

static int read_alone(const struct template *template, const char *block,
		      struct reading *reading)
{
	int err = check(template, xstrdup(block), CAUSE_NONE, reading);

	if (err || reading->policy)
		return err;
	return check_mended(template, plain_text(block), CAUSE_FORMAT, reading);
}

static int read_block(const struct template *template,
		      const struct findings *found, size_t index,
		      struct reading *reading)
{
	char *whole = assemble(found->plain, found->blocks.count, index);
	struct reading alone = { 0 };
	int err = 0;

	if (whole)
		err = check_mended(template, whole, CAUSE_SCATTERED, reading);
	if (!err && !reading->policy)
		err = read_alone(template, found->blocks.at[index], &alone);
	keep_better(reading, &alone);
	return err;
}

/* The last block that passes; failing that, the last one's refusal. */
static int read_best(const struct template *template,
		     const struct findings *found, struct reading *reading)
{
	int err = 0, tries = MAX_BLOCKS_TRIED;

	for (size_t i = found->blocks.count; i-- && tries;) {
		struct reading next = { 0 };

		if (code_promise(found->plain[i]) != found->best)
			continue;
		err = read_block(template, found, i, &next);
		keep_better(reading, &next);
		if (err || reading->policy)
			break;
		tries--;
	}
	return err;
}

static void findings_free(struct findings *found)
{
	for (size_t i = 0; i < found->blocks.count; i++)
		code_close(found->plain[i]);
	blocks_free(&found->blocks);
}

static void appraise(const struct template *template, struct findings *found)
{
	for (size_t i = 0; i < found->blocks.count; i++) {
		char *plain = plain_text(found->blocks.at[i]);
		enum promise promise;

		found->plain[i] = code_open(template, plain);
		found->has_long_block |= !found->plain[i] && strchr(plain, ';');
		promise = code_promise(found->plain[i]);
		found->best = MAX(found->best, promise);
		free(plain);
	}
}

/*
 * The way of finding code that finds the most promising; of equals, the first.
 */
static void find_code(const struct template *template, const char *text,
		      struct findings *best)
{
	static void (*const ways[])(const char *, struct blocks *) = {
		find_marked_code,
		find_bare_code,
		find_quoted_code,
	};

	for (size_t i = 0; i < ARRAY_SIZE(ways) && best->best < PROMISE_ENTRY;
	     i++) {
		struct findings found = { .has_long_block =
						  best->has_long_block };

		ways[i](text, &found.blocks);
		appraise(template, &found);
		best->has_long_block = found.has_long_block;
		if (found.best > best->best) {
			findings_free(best);
			*best = found;
		} else {
			findings_free(&found);
		}
	}
}

/* Reasoning holds drafts. Its opening tag may have been part of the prompt. */
static const char *after_reasoning(const char *text)
{
	const char *answer = text;

	for (; (text = strchr(text, '<')); text++)
		if (has_prefix(text, "</think>") ||
		    has_prefix(text, "</thinking>"))
			answer = strchr(text, '>') + 1;
	return answer;
}

/* To clang a lone CR ends a line, which the prescan does not expect. */
static char *with_plain_line_ends(const char *text)
{
	char *copy = xstrdup(text), *end = copy;

	for (; *text; text++)
		if (*text != '\r' || text[1] != '\n')
			*end++ = *text == '\r' ? '\n' : *text;
	*end = '\0';
	return copy;
}

int reply_read(const struct template *template, const char *text,
	       struct reading *reading)
{
	struct findings found = { 0 };
	char *answer;
	int err;

	*reading = (struct reading){ 0 };
	text = after_reasoning(text);
	if (strlen(text) > MAX_REPLY_BYTES)
		return refuse(reading, CAUSE_TOO_BIG,
			      "the reply is far too long");
	if (strstr(text, "<think>") || strstr(text, "<thinking>"))
		return refuse(reading, CAUSE_TRUNCATED,
			      "the reply ends before its reasoning does");
	answer = with_plain_line_ends(text);
	find_code(template, answer, &found);
	if (found.has_long_block && found.best < PROMISE_ENTRY)
		err = refuse(reading, CAUSE_TOO_BIG,
			     "the code is far too long");
	else if (found.best == PROMISE_NONE)
		err = refuse(reading, CAUSE_NO_CODE, "the reply has no code");
	else
		err = read_best(template, &found, reading);
	findings_free(&found);
	free(answer);
	return err;
}

void reading_free(struct reading *reading)
{
	policy_free(reading->policy);
	free(reading->code);
	*reading = (struct reading){ 0 };
}
