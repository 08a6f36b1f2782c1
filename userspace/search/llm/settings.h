/* SPDX-License-Identifier: MIT */
/* The models of a search and their limits, as the user gave them. */
#ifndef WHET_SEARCH_LLM_SETTINGS_H
#define WHET_SEARCH_LLM_SETTINGS_H

#include "base/options.h"
#include "generate/llm/courier.h"
#include "search/llm/budget.h"

#define MAX_MODELS 16

enum grammar_use {
	GRAMMAR_AUTO,
	GRAMMAR_ON,
	GRAMMAR_OFF,
};

struct llm_settings {
	struct model models[MAX_MODELS];
	struct price prices[MAX_MODELS];
	size_t nr_models;
	struct courier_settings courier;
	struct allowance allowance;
	enum grammar_use grammar;
	int repairs; /* for one proposal */
	const char *hint;
	bool is_alone; /* without the built-in generator */
};

extern const struct option_spec llm_options[];

/* Its texts point into @options. Free @settings even after a failure. */
int llm_settings_read(const struct options *options,
		      struct llm_settings *settings);
void llm_settings_free(struct llm_settings *settings);
/* The index of the model called @label, or -1. */
int llm_settings_find(const struct llm_settings *settings, const char *label);

#endif
