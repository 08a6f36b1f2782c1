// SPDX-License-Identifier: MIT
#include <ctype.h>

#include "base/buffer.h"
#include "base/text.h"
#include "report/origin.h"
#include "report/result.h"
#include "report/story.h"
#include "search/candidate.h"

/* The baseline @name as it ran, in a form that --policy takes. */
static const char *fitted_spec(const cJSON *verdict, const char *name)
{
	const cJSON *spec;

	cJSON_ArrayForEach(spec, json_get(verdict, "fitted"))
		if (spec_names(json_string(spec), name))
			return json_string(spec);
	return name;
}

void tell_verdict(const struct run *run, struct buffer *text)
{
	const cJSON *verdict = result_verdict(run),
		    *headroom = json_get(verdict, "headroom");
	const char *baseline = json_text(verdict, "baseline");
	const char *venue = result_venue(run),
		   *preposition = venue_preposition(venue);
	double gain = json_number(verdict, "gain"), margin = margin_of(verdict);

	buffer_printf(text, "%c%s the %s, best.c gains %+.1f%% in %s%s over %s",
		      toupper(*preposition), preposition + 1, venue, 100 * gain,
		      result_is_modelled(run) ? "modelled " : "",
		      json_text(run->result, "objective"), baseline);
	if (!isnan(margin))
		buffer_printf(text,
			      " (95%% confidence interval: %+.1f%% to %+.1f%%)",
			      100 * (gain - margin), 100 * (gain + margin));
	buffer_puts(text, ".\n");
	if (headroom)
		buffer_printf(
			text,
			"Headroom: %s gains %+.1f%% over %s, and best.c closes %.0f%% of that.\n",
			json_text(headroom, "yardstick"),
			100 * json_number(headroom, "gain"), baseline,
			100 * json_number(headroom, "closed"));
	if (!json_is(verdict, "outcome", "win"))
		buffer_printf(text, "Keep to %s.\n",
			      fitted_spec(verdict, baseline));
}

static void tell_start(const char *start, struct buffer *text)
{
	const char *name = strchr(start, ':');

	buffer_printf(text, "%s %s",
		      has_prefix(start, ORIGIN_SEED) ? "the seed" : "the file",
		      name ? name + 1 : start);
}

static double own_score(const cJSON *origin)
{
	return json_number(json_last(json_get(origin, "steps")), "score");
}

static double start_score(const cJSON *origin)
{
	return json_number(json_get(origin, "best_start"), "score");
}

static void tell_gains(const cJSON *origin, struct buffer *text)
{
	const cJSON *gains = json_get(origin, "gain_by"), *gain;

	buffer_printf(text, "Its training score is %.5g", own_score(origin));
	cJSON_ArrayForEach(gain, gains)
		buffer_printf(text, "%s %+.4g by %s",
			      gain == gains->child ? ":" : ",",
			      cJSON_GetNumberValue(gain),
			      generator_in_words(gain->string ? gain->string :
								""));
	if (!isnan(start_score(origin)))
		buffer_printf(text, ". The best start had %.5g",
			      start_score(origin));
	if (start_score(origin) > own_score(origin))
		buffer_puts(text,
			    ", but was less fit or did worse in validation");
	buffer_puts(text, ".\n");
}

void tell_origin(const cJSON *origin, struct buffer *text)
{
	const cJSON *steps = json_get(origin, "steps");
	const char *start = json_text(origin, "start"),
		   *maker = generator_in_words(json_text(origin, "made_by"));
	int distance = cJSON_GetArraySize(steps) - 1;

	if (!origin)
		return;
	buffer_printf(text, "best.c is candidate %lld, ",
		      json_integer(origin, "candidate"));
	if (distance)
		buffer_printf(text, "made by %s, %d step%s from ", maker,
			      distance, plural_ending(distance));
	if (*start)
		tell_start(start, text);
	else
		buffer_printf(text, "a policy that %s wrote afresh",
			      generator_in_words(generator_of(
				      json_text(json_first(steps), "origin"))));
	if (*start && !distance) {
		buffer_puts(text, "; no bred policy did clearly better.\n");
		return;
	}
	buffer_puts(text, ". ");
	tell_gains(origin, text);
}

static void tell_share(const cJSON *llm, const char *member, const char *what,
		       struct buffer *text)
{
	buffer_printf(text, "%lld (%.0f%%) %s", json_integer(llm, member),
		      100 * json_number(llm, member) /
			      json_number(llm, "proposals"),
		      what);
}

void tell_rates(const cJSON *llm, struct buffer *text)
{
	s64 proposals = json_integer(llm, "proposals");

	if (llm && !proposals)
		buffer_puts(text, "No request to a model got a reply.\n");
	if (!proposals)
		return;
	buffer_printf(text, "Of %lld proposal%s, ", proposals,
		      plural_ending(proposals));
	tell_share(llm, "first_pass", "passed as written, ", text);
	tell_share(llm, "mended", "after mending, and ", text);
	tell_share(llm, "repaired", "after repair by the model.", text);
	if (json_integer(llm, "repeats"))
		buffer_printf(
			text,
			" Of those, %lld only repeated an earlier policy.",
			json_integer(llm, "repeats"));
	buffer_puts(text, "\n");
}

static double gain_by_models(const cJSON *origin)
{
	double sum = 0;
	const cJSON *gain;

	cJSON_ArrayForEach(gain, json_get(origin, "gain_by"))
		if (gain->string && generator_is_model(gain->string))
			sum += cJSON_GetNumberValue(gain);
	return sum;
}

static const char *judge_models(const struct run *run, const cJSON *origin)
{
	if (!json_first(json_get(origin, "models")))
		return "did not pay off: best.c owes nothing to a model";
	if (own_score(origin) <= start_score(origin))
		return "may have paid off: best.c descends from a model's code, but scores no higher than the best start";
	if (gain_by_models(origin) <= 0)
		return "may have paid off: best.c descends from a model's code, but other steps made its gain";
	if (!run->result)
		return "has paid off so far, in training";
	if (!json_is(result_verdict(run), "outcome", "win"))
		return "paid off only in training: best.c is no win on held-out data";
	return "paid off: a model raised the score of a policy that wins";
}

void tell_worth(const struct run *run, const cJSON *llm, const cJSON *origin,
		struct buffer *text)
{
	s64 requests = json_integer(llm, "requests");
	double dollars = json_number(llm, "dollars");
	/* A request with no reply is charged its limit. */
	bool is_bound = !run->result ||
			json_get(json_get(llm, "failures"), "lost");

	if (!requests)
		return;
	buffer_printf(text, "%lld request%s cost %s%lld tokens", requests,
		      plural_ending(requests), is_bound ? "at most " : "",
		      json_integer(llm, "input_tokens") +
			      json_integer(llm, "output_tokens"));
	if (!isnan(dollars))
		buffer_printf(text, " and $%.*f", dollar_decimals(dollars),
			      dollars);
	buffer_printf(text, ". That %s.\n", judge_models(run, origin));
}
