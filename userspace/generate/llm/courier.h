/* SPDX-License-Identifier: MIT */
/*
 * A child process that carries requests to models while the search computes.
 * It alone holds the keys, and it runs no policy.
 */
#ifndef WHET_GENERATE_LLM_COURIER_H
#define WHET_GENERATE_LLM_COURIER_H

#include "generate/llm/answer.h"
#include "generate/llm/model.h"

struct courier_settings {
	const char *inbox; /* see inbox.h */
	unsigned int jobs; /* at once, to each model; 0: its slots, or else 4 */
	s64 timeout_us;	   /* for one attempt */
	s64 max_tokens;	   /* of one reply */
	double temperature; /* NaN: the server's own */
	const char *extra;  /* a JSON object of more fields; may be NULL */
};

struct letter {
	s64 id;
	size_t model;
	const char *instructions;
	const char *prompt;
	const char *grammar; /* GBNF, for OpenAI's format only; may be NULL */
};

struct courier;

/*
 * Calls keys_forget(), and fills in what each server tells of itself for free.
 * Fails if one cannot be reached or refuses its key.
 */
int courier_start(struct model *models, size_t count,
		  const struct courier_settings *settings,
		  struct courier **courier);
/* Afterwards, the inbox tells what became of each request. Accepts NULL. */
void courier_stop(struct courier *courier);

/* How many requests it makes of @model at once; the others queue. */
unsigned int courier_jobs(const struct courier *courier, size_t model);
/*
 * Each letter gets one answer, and is billed once at most: only an attempt
 * that surely cost nothing is made again. After several of those, the answer
 * is ANSWER_UNSENT, with the reason. ANSWER_DENIED and ANSWER_NO_QUOTA also
 * call interrupt_raise(), and nothing is sent after them.
 */
int courier_send(struct courier *courier, const struct letter *letter);
/*
 * 1 with an answer, which stays in the inbox; 0 if none came within @wait_us or
 * a signal did; else an error code.
 */
int courier_receive(struct courier *courier, s64 wait_us,
		    struct answer *answer);

#endif
