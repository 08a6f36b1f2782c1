// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/file.h"
#include "generate/llm/inbox.h"
#include "search/llm/ledger.h"

static void append(struct exchanges *list, struct exchange *exchange)
{
	*ARRAY_PUSH(list->at, list->count) = exchange;
}

static void empty(struct exchanges *list)
{
	while (list->count)
		exchange_free(list->at[--list->count]);
}

/* Takes @answer over. */
static void land(struct ledger *ledger, struct exchange *exchange,
		 const struct answer *answer)
{
	int model = llm_settings_find(ledger->settings, exchange->model);
	struct price price = model < 0 ? (struct price){ NAN, NAN } :
					 ledger->settings->prices[model];

	exchange->answer = *answer;
	exchange->is_answered = true;
	budget_settle(&ledger->budget, price, answer, &exchange->charge);
	/* Those called back after a refusal would have been refused too. */
	if (!answer_was_free(answer) &&
	    (ledger->courier || answer->status != ANSWER_LOST))
		ledger->was_billed = true;
	append(&ledger->landed, exchange);
}

static int recover(struct exchange *exchange, void *context)
{
	struct ledger *ledger = context;
	struct answer answer;

	if (exchange->is_answered) {
		append(&ledger->landed, exchange);
		return 0;
	}
	inbox_read(ledger->inbox, exchange->id, &answer);
	if (ledger->doubts_inbox && answer.status == ANSWER_UNSENT)
		answer.status = ANSWER_LOST;
	land(ledger, exchange, &answer);
	return 0;
}

/* A machine that went down may not have written that a request was sent. */
static int recover_all(struct ledger *ledger)
{
	char *former;
	int err = store_read_fact(ledger->store, "boot", &former);

	proc_read("/proc/sys/kernel/random/boot_id", ledger->boot,
		  sizeof(ledger->boot));
	ledger->doubts_inbox = former && strcmp(former, ledger->boot) != 0;
	free(former);
	if (!err)
		err = exchanges_pending(ledger->store, recover, ledger);
	ledger->doubts_inbox = false;

	return err;
}

int ledger_open(struct ledger *ledger, struct llm_settings *settings,
		struct store *store)
{
	int err;

	*ledger = (struct ledger){
		.settings = settings,
		.store = store,
		.inbox = xasprintf("%s/inbox", store_folder(store)),
		.budget.limit = settings->allowance,
	};
	settings->courier.inbox = ledger->inbox;
	err = courier_start(settings->models, settings->nr_models,
			    &settings->courier, &ledger->courier);
	for (size_t i = 0; !err && i < settings->nr_models; i++)
		if (!isnan(settings->prices[i].input))
			err = exchanges_price(store, settings->models[i].label,
					      settings->prices[i]);
	if (!err)
		err = exchanges_total(store, &ledger->budget.committed,
				      &ledger->next_id);
	return err ? err : recover_all(ledger);
}

bool ledger_post(struct ledger *ledger, struct exchange *exchange,
		 const char *instructions, const char *grammar)
{
	size_t model = llm_settings_find(ledger->settings, exchange->model);

	exchange->charge =
		budget_quote(&ledger->budget, ledger->settings->prices[model],
			     strlen(instructions) + strlen(exchange->prompt),
			     ledger->settings->courier.max_tokens);
	if (!budget_allows(&ledger->budget, &exchange->charge)) {
		exchange_free(exchange);
		return false;
	}
	budget_commit(&ledger->budget, &exchange->charge);
	exchange->id = ledger->next_id++;
	if (exchange->purpose != PURPOSE_REPAIR)
		exchange->proposal = exchange->id;
	append(&ledger->under_way, exchange);
	*ARRAY_PUSH(ledger->letters, ledger->nr_letters) = (struct letter){
		exchange->id, model, instructions, exchange->prompt, grammar
	};
	return true;
}

static int store_news(struct ledger *ledger)
{
	sqlite3 *db = store_db(ledger->store);
	int err = db_begin(db);

	if (!err)
		err = store_fact(ledger->store, "boot", ledger->boot);
	for (size_t i = 0; !err && i < ledger->landed.count; i++)
		err = exchange_save(ledger->store, ledger->landed.at[i]);
	/* Those that were posted are the last. */
	for (size_t i = ledger->under_way.count - ledger->nr_letters;
	     !err && i < ledger->under_way.count; i++)
		err = exchange_save(ledger->store, ledger->under_way.at[i]);
	return db_end(db, err);
}

int ledger_commit(struct ledger *ledger)
{
	size_t count = ledger->nr_letters;
	int err = ledger->landed.count || count ? store_news(ledger) : 0;

	for (size_t i = 0; !err && i < ledger->landed.count; i++)
		inbox_remove(ledger->inbox, ledger->landed.at[i]->id);
	empty(&ledger->landed);
	ledger->nr_letters = 0;
	for (size_t i = 0; !err && i < count; i++) {
		err = inbox_reserve(ledger->inbox, ledger->letters[i].id,
				    ledger->settings->courier.max_tokens);
		if (!err)
			err = courier_send(ledger->courier,
					   &ledger->letters[i]);
		ledger->nr_sent += !err;
	}
	return err;
}

static struct exchange *take_under_way(struct ledger *ledger, s64 id)
{
	struct exchanges *list = &ledger->under_way;

	for (size_t i = 0; i < list->count; i++) {
		struct exchange *exchange = list->at[i];

		if (exchange->id != id)
			continue;
		list->at[i] = list->at[--list->count];
		return exchange;
	}
	return NULL;
}

int ledger_receive(struct ledger *ledger, s64 wait_us)
{
	struct answer answer;
	int got;

	for (; (got = courier_receive(ledger->courier, wait_us, &answer)) > 0;
	     wait_us = 0) {
		struct exchange *exchange = take_under_way(ledger, answer.id);

		ledger->nr_sent--;
		if (exchange)
			land(ledger, exchange, &answer);
		else
			answer_free(&answer);
	}
	return got;
}

void ledger_recall(struct ledger *ledger)
{
	courier_stop(ledger->courier);
	ledger->courier = NULL;
	while (ledger->under_way.count)
		recover(ledger->under_way.at[--ledger->under_way.count],
			ledger);
}

void ledger_drain(struct ledger *ledger, s64 patience_us)
{
	struct answer answer;

	for (; ledger->courier && ledger->nr_sent &&
	       courier_receive(ledger->courier, patience_us, &answer) > 0;
	     ledger->nr_sent--)
		answer_free(&answer);
}

void ledger_close(struct ledger *ledger)
{
	courier_stop(ledger->courier);
	empty(&ledger->under_way);
	empty(&ledger->landed);
	free(ledger->under_way.at);
	free(ledger->landed.at);
	free(ledger->letters);
	/* This fails, as it should, where answers are left in it. */
	rmdir(ledger->inbox);
	free(ledger->inbox);
}

size_t ledger_load(const struct ledger *ledger, size_t model)
{
	size_t count = 0;

	for (size_t i = 0; i < ledger->under_way.count; i++)
		count += !strcmp(ledger->under_way.at[i]->model,
				 ledger->settings->models[model].label);
	return count;
}
