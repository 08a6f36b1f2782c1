// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "search/llm/settings.h"

#define DEFAULT_TIMEOUT_US (600 * USEC_PER_SEC)
#define MAX_TIMEOUT_US (24 * 3600 * USEC_PER_SEC)
/* Reasoning counts against it. */
#define DEFAULT_MAX_TOKENS 8192
#define DEFAULT_REPAIRS 2
#define MAX_JOBS 256
#define MAX_HINT_BYTES 65536
#define MAX_BUDGET 100000000000LL

const struct option_spec llm_options[] = {
	{ "llm", "LIST",
	  "models that propose policies too: openai:MODEL\n(any compatible server) or anthropic:MODEL; with\n--resume, none takes them off the run",
	  0, true },
	{ "llm-url", "LIST",
	  "their base URLs, as the provider's SDK takes them", 0, true },
	{ "llm-price", "IN/OUT",
	  "dollars for a million tokens, as in 3/15; a list", 0, true },
	{ "llm-only", NULL, "leave out the built-in generator", 0, false },
	{ "hint", "TEXT", "your own advice to the models", 0, false },
	{ "budget-requests", "N", "make no more requests than this", 0, false },
	{ "budget-tokens", "N",
	  "use no more tokens than this (2000000 with an API\nkey and no other budget)",
	  0, false },
	{ "budget-dollars", "X", "spend no more than this, at --llm-price", 0,
	  false },
	{ "llm-jobs", "N", "requests at once to a model (its slots, or 4)", 0,
	  false },
	{ "llm-timeout", "TIME", "for one request (10m)", 0, false },
	{ "llm-max-tokens", "N", "of one reply, reasoning included (8192)", 0,
	  false },
	{ "llm-temperature", "X", "(the server's own)", 0, false },
	{ "llm-repairs", "N", "how often a faulty policy is sent back (2)", 0,
	  false },
	{ "llm-grammar", "WHEN",
	  "hold replies to valid policies: on, off, or auto\n(with llama.cpp)",
	  0, false },
	{ "llm-extra", "JSON", "more fields for each request", 0, false },
	{ 0 },
};

/* A list has one item for all models, or one for each. */
static int item_for(const struct options *options, const char *name,
		    size_t model, const char **item)
{
	size_t models = 0, items = 0;

	while (option_item(options, "llm", models))
		models++;
	while (option_item(options, name, items))
		items++;
	if (items > 1 && items != models)
		return fail_input(
			"--%s has %zu items for %zu models; give one for all, or one for each",
			name, items, models);
	*item = option_item(options, name, items > 1 ? model : 0);
	return 0;
}

static int read_price(const char *text, struct price *price)
{
	char *input, *output;
	bool ok;

	*price = (struct price){ NAN, NAN };
	if (!text)
		return 0;
	input = xstrdup(text);
	output = strchrnul(input, '/');
	if (*output)
		*output++ = '\0';
	ok = quantity_parse(QUANTITY_NUMBER, input, &price->input) &&
	     quantity_parse(QUANTITY_NUMBER, output, &price->output) &&
	     price->input >= 0 && price->output >= 0;
	free(input);
	if (ok)
		return 0;
	return fail_input(
		"--llm-price: \"%s\" is not the dollars for a million input and output tokens, as in 3/15",
		text);
}

static int read_models(const struct options *options,
		       struct llm_settings *settings)
{
	const char *label, *url, *price;

	if (option_item(options, "llm", MAX_MODELS))
		return fail_input("--llm: more than %d models", MAX_MODELS);
	for (size_t i = 0; (label = option_item(options, "llm", i)); i++) {
		if (llm_settings_find(settings, label) >= 0)
			return fail_input("--llm: %s is there twice", label);
		if (item_for(options, "llm-url", i, &url) ||
		    item_for(options, "llm-price", i, &price) ||
		    read_price(price, &settings->prices[i]) ||
		    model_parse(label,
				url && strcmp(url, "default") != 0 ? url : NULL,
				&settings->models[i]))
			return ERR_INPUT;
		settings->nr_models++;
	}
	return 0;
}

static int read_allowance(const struct options *o, struct allowance *allowance)
{
	if (option_integer(o, "budget-requests", QUANTITY_COUNT, 1, MAX_BUDGET,
			   &allowance->requests) ||
	    option_integer(o, "budget-tokens", QUANTITY_COUNT, 1, MAX_BUDGET,
			   &allowance->tokens) ||
	    option_real(o, "budget-dollars", QUANTITY_NUMBER, 1e-6, 1e9,
			&allowance->dollars))
		return ERR_INPUT;
	if (allowance->dollars > 0 && !option_text(o, "llm-price"))
		return fail_input(
			"--budget-dollars needs the model's prices, as in --llm-price 3/15");
	return 0;
}

static int read_courier(const struct options *o,
			struct courier_settings *courier)
{
	s64 jobs = 0;

	*courier = (struct courier_settings){
		.timeout_us = DEFAULT_TIMEOUT_US,
		.max_tokens = DEFAULT_MAX_TOKENS,
		.temperature = NAN,
		.extra = option_text(o, "llm-extra"),
	};
	if (option_integer(o, "llm-jobs", QUANTITY_COUNT, 1, MAX_JOBS, &jobs) ||
	    option_integer(o, "llm-timeout", QUANTITY_TIME, USEC_PER_MSEC,
			   MAX_TIMEOUT_US, &courier->timeout_us) ||
	    option_integer(o, "llm-max-tokens", QUANTITY_COUNT, 1, 1000000,
			   &courier->max_tokens) ||
	    option_real(o, "llm-temperature", QUANTITY_NUMBER, 0, 2,
			&courier->temperature))
		return ERR_INPUT;
	courier->jobs = jobs;
	return 0;
}

static int refuse_strays(const struct options *options)
{
	for (const struct option_spec *spec = llm_options; spec->name; spec++)
		if (option_text(options, spec->name))
			return fail_input(
				"--%s needs a model, as in --llm openai:MODEL",
				spec->name);
	return 0;
}

int llm_settings_read(const struct options *options,
		      struct llm_settings *settings)
{
	static const char *const uses[] = { "auto", "on", "off", NULL };
	int grammar = GRAMMAR_AUTO;
	s64 repairs = DEFAULT_REPAIRS;

	*settings = (struct llm_settings){
		.hint = option_text(options, "hint"),
		.is_alone = option_text(options, "llm-only"),
	};
	if (!option_text(options, "llm"))
		return refuse_strays(options);
	if (read_models(options, settings) ||
	    read_allowance(options, &settings->allowance) ||
	    read_courier(options, &settings->courier) ||
	    option_integer(options, "llm-repairs", QUANTITY_COUNT, 0, 10,
			   &repairs) ||
	    option_choice(options, "llm-grammar", uses, &grammar))
		return ERR_INPUT;
	if (settings->hint && strlen(settings->hint) > MAX_HINT_BYTES)
		return fail_input("--hint: longer than %d bytes",
				  MAX_HINT_BYTES);
	for (size_t i = 0; grammar == GRAMMAR_ON && i < settings->nr_models;
	     i++)
		if (settings->models[i].provider != PROVIDER_OPENAI)
			return fail_input(
				"--llm-grammar: %s takes none; give auto",
				settings->models[i].label);
	settings->repairs = (int)repairs;
	settings->grammar = grammar;
	return 0;
}

void llm_settings_free(struct llm_settings *settings)
{
	while (settings->nr_models)
		model_free(&settings->models[--settings->nr_models]);
}

int llm_settings_find(const struct llm_settings *settings, const char *label)
{
	for (size_t i = 0; i < settings->nr_models; i++)
		if (!strcmp(settings->models[i].label, label))
			return (int)i;
	return -1;
}
