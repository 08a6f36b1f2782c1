/* SPDX-License-Identifier: MIT */
/*
 * Requests on their way. Each is in run.db, at the most that it can cost,
 * before it is sent, and leaves the inbox only once its answer is there too.
 */
#ifndef WHET_SEARCH_LLM_DISPATCH_H
#define WHET_SEARCH_LLM_DISPATCH_H

#include "search/llm/exchange.h"
#include "search/llm/settings.h"

struct exchanges {
	struct exchange **at;
	size_t count;
};

struct dispatch {
	struct llm_settings *settings;
	struct store *store;
	struct courier *courier;
	char *inbox;
	struct budget budget;
	s64 next_id;
	bool has_had_reply;

	struct exchanges under_way;
	/* Answered, and to be stored. The caller may add their outcomes first.
	 */
	struct exchanges landed;
	struct letter *letters; /* to be sent */
	size_t nr_letters;
	size_t nr_sent; /* that the courier has yet to answer */
};

/* What a kill left unfinished has landed afterwards. Close it in any case. */
int dispatch_open(struct dispatch *dispatch, struct llm_settings *settings,
		  struct store *store);
/*
 * Takes @exchange over, and gives it an id; false if the budget cannot bear it.
 * The texts have to last until dispatch_commit().
 */
bool dispatch_post(struct dispatch *dispatch, struct exchange *exchange,
		   const char *instructions, const char *grammar);
/* Store what landed and what was posted in one transaction, and send the
 * latter. */
int dispatch_commit(struct dispatch *dispatch);
/* Wait for an answer, and land all that have come. */
int dispatch_receive(struct dispatch *dispatch, s64 wait_us);
/* Stop the courier, and land what is under way as it stands. */
void dispatch_recall(struct dispatch *dispatch);
/* Let the answers under way reach the inbox, for a later sitting to store. */
void dispatch_drain(struct dispatch *dispatch, s64 patience_us);
void dispatch_close(struct dispatch *dispatch);

size_t dispatch_load(const struct dispatch *dispatch, size_t model);

#endif
