/* SPDX-License-Identifier: MIT */
/* One policy on its way through a search. */
#ifndef WHET_SEARCH_CANDIDATE_H
#define WHET_SEARCH_CANDIDATE_H

#include "policy/diagnostic.h"
#include "policy/seeds.h"
#include "search/fitness.h"

#define NO_CANDIDATE (-1)

/* How an origin begins, unless the built-in generator made the candidate. */
#define ORIGIN_SEED SEED_PREFIX
#define ORIGIN_FILE "from:"
#define ORIGIN_STORED "stored:"
#define ORIGIN_MODEL "llm:"

/* How far it got. The names are stored in run.db. */
enum fate {
	FATE_UNTRIED,
	FATE_CRASHED,
	FATE_DUPLICATE, /* behaves as an earlier one does */
	FATE_SCREENED,	/* and went no further */
	FATE_EVALUATED,
	FATE_REJECTED, /* by the verifier */
	FATE_ADMITTED,
};

struct candidate {
	s64 id;
	s64 parent, mate;
	s64 family; /* the seed that it descends from */
	char *origin;
	char *source;
	struct policy *policy;
	enum fate fate;
	bool is_proposal; /* of a model */
	s64 exchange;	  /* that it came from */

	/* Valid while its generation lasts. */
	struct native_policy native;
	union ir_value *tuned;
	double promise; /* the best guess at its fitness so far */
	bool parent_misses_gate;
	u64 behaviour; /* a hash of what it did on the screen */
	/* Unbounded, except in a replay. */
	enum fate furthest;
	int most_steps;

	double screen_score; /* NaN before the screen */
	struct estimate estimate;
	int tuning_steps;
	bool always_tune;

	/* From FATE_REJECTED on. */
	struct outcome training;
	struct gate_report gates;
	double fitness;
	bool verified;
	char *error;
	char *diagnosis; /* for models; NULL until one needs it */
};

/* Takes @policy over. */
struct candidate *candidate_of_policy(struct policy *policy,
				      const char *origin);
/* ERR_REJECTED is silent, and explained in @diagnostics. */
int candidate_new(const struct template *template, const char *source,
		  const char *origin, struct candidate **candidate,
		  struct diagnostics *diagnostics);
/* Of a judged candidate, without its native code. */
struct candidate *candidate_copy(const struct candidate *candidate);
void candidate_free(struct candidate *candidate); /* accepts NULL */
/* Give it other constants, in its text too. */
void candidate_set_constants(struct candidate *candidate,
			     const union ir_value *values);
/*
 * Read its policy again from its text, which may fold a tuned constant away. A
 * resumed search has only the text, and must find the same in it.
 */
int candidate_settle(struct candidate *candidate);
/* Hold it to what the user allows; gives why that fails, or NULL. */
const char *candidate_confine(struct candidate *candidate,
			      const struct task *task);
/* Whether it is the seed @name, which may be NULL. */
bool candidate_is_seed(const struct candidate *candidate, const char *name);
/* Alike for policies that differ only in their constants. */
u64 candidate_shape(const struct candidate *candidate);
const char *fate_name(enum fate fate);

/* Compile them together, and set each one's native. */
int candidates_compile(const struct task *task,
		       struct candidate *const *candidates, size_t count,
		       struct native_batch **batch);

#endif
