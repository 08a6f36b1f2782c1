/* SPDX-License-Identifier: MIT */
/* What a model is told. All texts that are returned are to be freed. */
#ifndef WHET_GENERATE_LLM_PROMPT_H
#define WHET_GENERATE_LLM_PROMPT_H

#include "base/random.h"
#include "policy/diagnostic.h"
#include "policy/template.h"

#define MAX_BREVITY 2

/* What holds for a whole run. */
struct briefing {
	const struct template *template;
	const char *objective;
	const char *workload; /* whole lines; may be "" */
	const char *hint;     /* the user's; may be NULL */
	int max_lines;
	int brevity;	  /* 0 to MAX_BREVITY; more is shorter */
	bool has_grammar; /* the reply is held to prompt_grammar() */
};

struct example {
	const char *source;
	const char *scores;    /* one line; NULL before it was evaluated */
	const char *diagnosis; /* whole lines; may be NULL */
};

/* The names are stored in run.db. */
enum purpose {
	PURPOSE_IMPROVE, /* on the first example */
	PURPOSE_EXPLORE, /* progress has stalled: a new idea */
	PURPOSE_SURPASS, /* the published loop: beat the examples, with no
			    advice */
	PURPOSE_REPAIR,
};

const char *purpose_name(enum purpose purpose);
/* The system prompt. It is the same each time, so that servers cache it. */
char *prompt_instructions(const struct briefing *briefing);
/* For any purpose but repair. */
char *prompt_proposal(const struct briefing *briefing, enum purpose purpose,
		      const struct example *examples, size_t count,
		      struct rng *rng);
char *prompt_repair(const struct briefing *briefing, const char *code,
		    const struct diagnostics *diagnostics);
/* GBNF for a reply that holds one policy. */
char *prompt_grammar(const struct briefing *briefing);

#endif
