// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "generate/llm/reply.h"
#include "policy/print.h"
#include "search/llm/intake.h"
#include "search/stages.h"
#include "search/starts.h"

/* Models count lines badly, and the printer lays code out in its own way. */
#define LENGTH_TOLERANCE 2

static void reject(struct arrival *arrival, const char *cause)
{
	struct exchange *exchange = arrival->exchange;

	exchange->outcome = OUTCOME_REJECTED;
	exchange->cause = cause;
	if (arrival->diagnostics.count && !exchange->answer.error)
		exchange->answer.error =
			xstrdup(arrival->diagnostics.at[0].message);
	if (!arrival->candidate)
		return;
	arrival->code = xstrdup(arrival->candidate->source);
	candidate_free(arrival->candidate);
	arrival->candidate = NULL;
}

static void check_fit(const struct search *search, struct arrival *arrival)
{
	const char *objection = candidate_confine(arrival->candidate,
						  search->task);
	int lines = count_lines(arrival->candidate->source);

	if (objection) {
		diagnose(
			&arrival->diagnostics, 0, 0,
			"define the setting above the function, as in \"const s64 NAME = VALUE;\", or do without what needs it",
			"%s", objection);
		reject(arrival, "setting");
	} else if (lines > LENGTH_TOLERANCE * search->max_lines) {
		diagnose(&arrival->diagnostics, 0, 0,
			 "keep the idea, and leave out what matters least",
			 "it has %d lines, where %d are allowed", lines,
			 search->max_lines);
		reject(arrival, "length");
	}
}

static void take_policy(const struct search *search, struct arrival *arrival,
			struct reading *reading)
{
	struct exchange *exchange = arrival->exchange;
	char *origin = xasprintf(ORIGIN_MODEL "%s", exchange->model);
	struct candidate *candidate;

	starts_bound_settings(search, reading->policy);
	candidate = candidate_of_policy(reading->policy, origin);
	free(origin);
	reading->policy = NULL;
	candidate->is_proposal = true;
	candidate->exchange = exchange->id;
	candidate->parent = exchange->parent;
	candidate->mate = exchange->mate;
	candidate->family = exchange->family;
	arrival->candidate = candidate;
	exchange->outcome = reading->cause ? OUTCOME_MENDED : OUTCOME_PASSED;
	exchange->cause = reading->cause;
	check_fit(search, arrival);
}

/* Half a policy may well be valid C, so only closed blocks count. */
static char *closed_blocks(const char *text)
{
	const char *end = text, *fence = text;

	while ((fence = strstr(fence, "```")) &&
	       (fence = strstr(fence + 3, "```")))
		end = fence += 3;
	return xasprintf("%.*s", (int)(end - text), text);
}

int intake_read(const struct search *search, struct arrival *arrival)
{
	const struct answer *answer = &arrival->exchange->answer;
	bool is_cut = answer->status == ANSWER_TRUNCATED;
	struct reading reading = { 0 };
	char *text;
	int err;

	if (answer->status == ANSWER_REFUSED)
		reject(arrival, "refused");
	if (answer->status != ANSWER_COMPLETE && !is_cut)
		return 0;
	text = is_cut ? closed_blocks(answer->text) : xstrdup(answer->text);
	err = reply_read(search->template, text, &reading);
	if (!err && reading.policy) {
		take_policy(search, arrival, &reading);
	} else if (!err && is_cut) {
		reject(arrival, "truncated");
	} else if (!err) {
		arrival->diagnostics = reading.diagnostics;
		arrival->code = *reading.code ? xstrdup(reading.code) : NULL;
		reject(arrival, reading.cause);
	}
	reading_free(&reading);
	free(text);
	return err;
}

int intake_verify(const struct search *search, struct arrival *arrivals,
		  size_t count)
{
	struct diagnostics *reasons = xcalloc(count, sizeof(*reasons));
	struct batch batch = { .task = search->task,
			       .at = xcalloc(count, sizeof(*batch.at)) };
	int err;

	for (size_t i = 0; i < count; i++)
		if (arrivals[i].candidate)
			batch.at[batch.count++] = arrivals[i].candidate;
	err = stage_verify(&batch, reasons);
	for (size_t i = 0, place = 0; !err && i < count; i++) {
		if (!arrivals[i].candidate)
			continue;
		arrivals[i].diagnostics = reasons[place++];
		if (arrivals[i].candidate->fate != FATE_UNTRIED)
			reject(&arrivals[i], "verifier");
	}
	free(batch.at);
	free(reasons);
	return err;
}

void arrival_free(struct arrival *arrival)
{
	exchange_free(arrival->exchange);
	candidate_free(arrival->candidate);
	free(arrival->code);
}
