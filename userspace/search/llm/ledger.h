/* SPDX-License-Identifier: MIT */
/*
 * Requests on their way. Each is in run.db, at the most that it can cost,
 * before it is sent, and leaves the inbox only once its answer is there too.
 */
#ifndef WHET_SEARCH_LLM_LEDGER_H
#define WHET_SEARCH_LLM_LEDGER_H

#include "search/llm/exchange.h"
#include "search/llm/settings.h"

struct exchanges {
	struct exchange **at;
	size_t count;
};

struct ledger {
	struct llm_settings *settings;
	struct store *store;
	struct courier *courier;
	char *inbox;
	struct budget budget;
	s64 next_id;
	bool was_billed;
	char boot[64];	   /* the kernel's boot_id */
	bool doubts_inbox; /* while it recovers what another boot left */

	struct exchanges under_way;
	/*
	 * Answered, and to be stored. The caller may add their outcomes first.
	 */
	struct exchanges landed;
	struct letter *letters; /* to be sent */
	size_t nr_letters;
	size_t nr_sent; /* that the courier has yet to answer */
};

/* What a kill left unfinished has landed afterwards. Close it in any case. */
int ledger_open(struct ledger *ledger, struct llm_settings *settings,
		struct store *store);
/*
 * Takes @exchange over, and gives it an id; false if the budget cannot bear it.
 * The texts have to last until ledger_commit().
 */
bool ledger_post(struct ledger *ledger, struct exchange *exchange,
		 const char *instructions, const char *grammar);
/*
 * Store what landed and what was posted in one transaction, and send the
 * latter.
 */
int ledger_commit(struct ledger *ledger);
/* Wait for an answer, and land all that have come. */
int ledger_receive(struct ledger *ledger, s64 wait_us);
/* Stop the courier, and land what is under way as it stands. */
void ledger_recall(struct ledger *ledger);
/* Let the answers under way reach the inbox, for a later sitting to store. */
void ledger_drain(struct ledger *ledger, s64 patience_us);
void ledger_close(struct ledger *ledger);

/* How many requests to @model are under way. */
size_t ledger_load(const struct ledger *ledger, size_t model);

#endif
