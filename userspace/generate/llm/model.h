/* SPDX-License-Identifier: MIT */
/* A language model, and the server that runs it. */
#ifndef WHET_GENERATE_LLM_MODEL_H
#define WHET_GENERATE_LLM_MODEL_H

#include "base/types.h"

enum provider {
	PROVIDER_OPENAI,
	PROVIDER_ANTHROPIC,
};

struct model {
	char *label; /* "openai:NAME", as the user gave it */
	enum provider provider;
	const char *name; /* within the label */
	char *url;	  /* the base, without a last slash */

	/* Set by courier_start(). */
	bool has_key;
	bool takes_grammar;
	s64 context_tokens; /* for one request; 0: unknown */
	unsigned int slots; /* requests that it works on at once; 0: unknown */
};

/* With a NULL @url, the provider's variable or its public service. */
int model_parse(const char *label, const char *url, struct model *model);
void model_free(struct model *model);
/* Whether the provider's own service runs it. */
bool model_is_public(const struct model *model);

/* A copy without blanks around it; NULL if nothing is left. */
char *variable_trimmed(const char *name);

/* Wipe every provider's key from this process's environment and memory. */
void keys_forget(void);

#endif
