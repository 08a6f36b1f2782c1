// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "generate/llm/inbox.h"
#include "search/llm/dispatch.h"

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
static void land(struct dispatch *d, struct exchange *exchange,
		 const struct answer *answer)
{
	int model = llm_settings_find(d->settings, exchange->model);
	struct price price = model < 0 ? (struct price){ NAN, NAN } :
					 d->settings->prices[model];

	exchange->answer = *answer;
	exchange->is_answered = true;
	d->has_had_reply |= answer->status == ANSWER_COMPLETE ||
			    answer->status == ANSWER_TRUNCATED ||
			    answer->status == ANSWER_REFUSED;
	budget_settle(&d->budget, price, answer, &exchange->charge);
	append(&d->landed, exchange);
}

static int recover(struct exchange *exchange, void *context)
{
	struct dispatch *d = context;
	struct answer answer;

	if (exchange->is_answered) {
		append(&d->landed, exchange);
		return 0;
	}
	inbox_read(d->inbox, exchange->id, &answer);
	land(d, exchange, &answer);
	return 0;
}

int dispatch_open(struct dispatch *d, struct llm_settings *settings,
		  struct store *store)
{
	int err;

	*d = (struct dispatch){
		.settings = settings,
		.store = store,
		.inbox = xasprintf("%s/inbox", store_folder(store)),
		.budget.limit = settings->allowance,
	};
	settings->courier.inbox = d->inbox;
	err = courier_start(settings->models, settings->nr_models,
			    &settings->courier, &d->courier);
	if (!err)
		err = exchanges_total(store, &d->budget.committed, &d->next_id);
	return err ? err : exchanges_pending(store, recover, d);
}

bool dispatch_post(struct dispatch *d, struct exchange *exchange,
		   const char *instructions, const char *grammar)
{
	size_t model = llm_settings_find(d->settings, exchange->model);

	exchange->charge =
		budget_quote(&d->budget, d->settings->prices[model],
			     strlen(instructions) + strlen(exchange->prompt),
			     d->settings->courier.max_tokens);
	if (!budget_allows(&d->budget, &exchange->charge)) {
		exchange_free(exchange);
		return false;
	}
	budget_commit(&d->budget, &exchange->charge);
	exchange->id = d->next_id++;
	if (exchange->purpose != PURPOSE_REPAIR)
		exchange->proposal = exchange->id;
	append(&d->under_way, exchange);
	*ARRAY_PUSH(d->letters, d->nr_letters) = (struct letter){
		exchange->id, model, instructions, exchange->prompt, grammar
	};
	return true;
}

static int store_news(struct dispatch *d)
{
	sqlite3 *db = store_db(d->store);
	int err = db_begin(db);

	for (size_t i = 0; !err && i < d->landed.count; i++)
		err = exchange_save(d->store, d->landed.at[i]);
	/* Those that were posted are the last. */
	for (size_t i = d->under_way.count - d->nr_letters;
	     !err && i < d->under_way.count; i++)
		err = exchange_save(d->store, d->under_way.at[i]);
	return db_end(db, err);
}

int dispatch_commit(struct dispatch *d)
{
	size_t count = d->nr_letters;
	int err = d->landed.count || count ? store_news(d) : 0;

	for (size_t i = 0; !err && i < d->landed.count; i++)
		inbox_remove(d->inbox, d->landed.at[i]->id);
	empty(&d->landed);
	d->nr_letters = 0;
	for (size_t i = 0; !err && i < count; i++) {
		err = inbox_reserve(d->inbox, d->letters[i].id,
				    d->settings->courier.max_tokens);
		if (!err)
			err = courier_send(d->courier, &d->letters[i]);
		d->nr_sent += !err;
	}
	return err;
}

static struct exchange *take_under_way(struct dispatch *d, s64 id)
{
	struct exchanges *list = &d->under_way;

	for (size_t i = 0; i < list->count; i++) {
		struct exchange *exchange = list->at[i];

		if (exchange->id != id)
			continue;
		list->at[i] = list->at[--list->count];
		return exchange;
	}
	return NULL;
}

int dispatch_receive(struct dispatch *d, s64 wait_us)
{
	struct answer answer;
	int got;

	for (; (got = courier_receive(d->courier, wait_us, &answer)) > 0;
	     wait_us = 0) {
		struct exchange *exchange = take_under_way(d, answer.id);

		d->nr_sent--;
		if (exchange)
			land(d, exchange, &answer);
		else
			answer_free(&answer);
	}
	return got;
}

void dispatch_recall(struct dispatch *d)
{
	courier_stop(d->courier);
	d->courier = NULL;
	while (d->under_way.count)
		recover(d->under_way.at[--d->under_way.count], d);
}

void dispatch_drain(struct dispatch *d, s64 patience_us)
{
	struct answer answer;

	for (; d->courier && d->nr_sent &&
	       courier_receive(d->courier, patience_us, &answer) > 0;
	     d->nr_sent--)
		answer_free(&answer);
}

void dispatch_close(struct dispatch *d)
{
	courier_stop(d->courier);
	empty(&d->under_way);
	empty(&d->landed);
	free(d->under_way.at);
	free(d->landed.at);
	free(d->letters);
	/* This fails, as it should, where answers are left in it. */
	rmdir(d->inbox);
	free(d->inbox);
}

size_t dispatch_load(const struct dispatch *d, size_t model)
{
	size_t count = 0;

	for (size_t i = 0; i < d->under_way.count; i++)
		count += !strcmp(d->under_way.at[i]->model,
				 d->settings->models[model].label);
	return count;
}
