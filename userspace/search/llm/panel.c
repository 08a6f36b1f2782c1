// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "search/admit.h"
#include "search/llm/intake.h"
#include "search/llm/panel_state.h"
#include "search/llm/spending.h"

/*
 * Progress has stalled after so many requests, or candidates, without a gain.
 */
#define STALLED_REQUESTS 12
#define STALLED_CANDIDATES (8 * GENERATION_SIZE)
#define EXPLORE_CHANCE 0.5
#define SEEDS_SHOWN 4

/* Tuning that many proposals costs about what a generation does. */
#define REQUESTS_A_GENERATION 8
/* A place in the population, beside 1 for a new best. */
#define ENTRY_REWARD 0.1

int panel_open(struct llm_settings *settings, struct store *store,
	       struct panel **out)
{
	struct panel *panel = xcalloc(1, sizeof(*panel));
	int err = ledger_open(&panel->ledger, settings, store);

	if (err)
		panel_close(panel);
	*out = err ? NULL : panel;
	return err;
}

void panel_close(struct panel *panel)
{
	if (!panel)
		return;
	while (panel->nr_advisers)
		adviser_close(&panel->advisers[--panel->nr_advisers]);
	brood_free(&panel->ready);
	prompter_close(&panel->prompter);
	ledger_close(&panel->ledger);
	free(panel);
}

bool panel_has_failed_for_free(const struct panel *panel)
{
	return panel->has_failed && !panel->ledger.was_billed;
}

/* NULL for a model that an earlier sitting had, and this one has not. */
static struct adviser *adviser_called(struct panel *panel, const char *label)
{
	int model = llm_settings_find(panel->ledger.settings, label);

	return model < 0 ? NULL : &panel->advisers[model];
}

static void seek_repair(struct panel *panel, const struct arrival *arrival)
{
	const struct exchange *former = arrival->exchange;
	const struct adviser *adviser = adviser_called(panel, former->model);
	struct exchange *next;

	if (!adviser || !panel->ledger.courier || interrupted())
		return;
	if (arrival->code &&
	    former->repairs < panel->ledger.settings->repairs) {
		next = exchange_follow(former);
		next->prompt = prompt_repair(&adviser->briefing, arrival->code,
					     &arrival->diagnostics);
		next->repairs++;
	} else if (former->purpose == PURPOSE_REPAIR &&
		   former->answer.status == ANSWER_UNSENT &&
		   !adviser->outage_us) {
		next = exchange_follow(former);
		next->prompt = xstrdup(former->prompt);
	} else {
		return;
	}
	adviser_ask(adviser, &panel->ledger, next);
}

/* One reason to stop is enough, though every request may bring the same. */
static int hear(struct panel *panel, const struct exchanges *landed)
{
	int err = 0;

	for (size_t i = 0; !err && i < landed->count; i++) {
		struct adviser *adviser = adviser_called(panel,
							 landed->at[i]->model);

		if (!adviser)
			continue;
		err = adviser_hear(adviser, &panel->ledger, landed->at[i]);
		yield_note(&adviser->yield,
			   (double)landed->at[i]->charge.requests /
				   REQUESTS_A_GENERATION,
			   0);
	}
	panel->has_failed |= err;
	return err;
}

static void count_barren(struct panel *panel, const struct arrival *arrival)
{
	enum answer_status status = arrival->exchange->answer.status;

	if (arrival->candidate)
		panel->nr_barren = 0;
	else if (status != ANSWER_UNSENT && status != ANSWER_LOST &&
		 ++panel->nr_barren == GIVE_UP_REPLIES)
		log_warning(
			"%d replies in a row gave no policy, so no more are asked for; whet show --exchanges lists them",
			GIVE_UP_REPLIES);
}

/* What has landed becomes proposals, or requests for repairs. */
static int digest(struct panel *panel, const struct search *search)
{
	const struct exchanges *landed = &panel->ledger.landed;
	struct arrival *arrivals = xcalloc(landed->count, sizeof(*arrivals));
	int err = 0;

	for (size_t i = 0; !err && i < landed->count; i++) {
		arrivals[i].exchange = landed->at[i];
		err = intake_read(search, &arrivals[i]);
	}
	if (!err && search->verifies)
		err = intake_verify(search, arrivals, landed->count);
	for (size_t i = 0; i < landed->count; i++) {
		count_barren(panel, &arrivals[i]);
		if (arrivals[i].candidate)
			*ARRAY_PUSH(panel->ready.at,
				    panel->ready.count) = arrivals[i].candidate;
		else if (!err)
			seek_repair(panel, &arrivals[i]);
		free(arrivals[i].code);
	}
	free(arrivals);
	return err;
}

static enum purpose choose_purpose(struct panel *panel,
				   const struct search *search, struct rng *rng)
{
	if (search->strategy == STRATEGY_PAPER)
		return PURPOSE_SURPASS;
	if (panel->improved_at != search->improved_at) {
		panel->improved_at = search->improved_at;
		panel->nr_stalled = 0;
	}
	if (panel->nr_stalled++ < STALLED_REQUESTS &&
	    search->nr_candidates - search->improved_at < STALLED_CANDIDATES)
		return PURPOSE_IMPROVE;
	return rng_chance(rng, EXPLORE_CHANCE) ? PURPOSE_EXPLORE :
						 PURPOSE_IMPROVE;
}

static bool ask_once(struct panel *panel, const struct search *search,
		     const struct population *parents,
		     const struct adviser *adviser)
{
	struct rng rng = rng_for(hash_combine(search->seed, 'L'),
				 panel->ledger.next_id);
	enum purpose purpose = choose_purpose(panel, search, &rng);
	struct exchange *exchange = prompter_ask(&adviser->briefing,
						 search->task, parents, purpose,
						 &rng);

	/* A model with little room has none for this. */
	if (!adviser->briefing.brevity)
		prompter_tell_failure(&panel->prompter, exchange);
	if (!adviser_ask(adviser, &panel->ledger, exchange))
		return false;
	panel->round_left -= !!panel->round_left;
	return true;
}

/* The models take turns, so that they share the last of a budget too. */
static int ask(struct panel *panel, const struct search *search,
	       const struct population *parents)
{
	bool has_asked = true;

	if (panel->is_broke && !panel->ledger.under_way.count &&
	    !panel->ledger.landed.count)
		return 0;
	while (has_asked) {
		bool was_refused = false;

		has_asked = false;
		for (size_t i = 0; i < panel->nr_advisers; i++) {
			int err;

			if (!schedule_requests(panel, search, i))
				continue;
			err = prompter_diagnose(&panel->prompter, search,
						parents);
			if (err)
				return err;
			if (ask_once(panel, search, parents,
				     &panel->advisers[i]))
				has_asked = true;
			else
				was_refused = true;
		}
		panel->is_broke = was_refused;
	}
	if (!panel->is_broke || panel->ledger.next_id)
		return 0;
	panel->has_failed = true;
	return spending_refuse(panel->ledger.settings,
			       strlen(panel->advisers[0].instructions));
}

static int take_news(struct panel *panel, const struct search *search)
{
	int err = hear(panel, &panel->ledger.landed);

	return err ? err : digest(panel, search);
}

/* Whatever @err is, what has landed was paid for. */
static int store_news(struct panel *panel, struct search *search, int err)
{
	search->nr_requests = panel->ledger.budget.committed.requests;
	return worse_error(err, ledger_commit(&panel->ledger));
}

static int exchange_news(struct panel *panel, struct search *search,
			 const struct population *parents)
{
	int err = take_news(panel, search);

	return store_news(panel, search,
			  err ? err : ask(panel, search, parents));
}

int panel_convene(struct panel *panel, struct search *search)
{
	struct ledger *ledger = &panel->ledger;
	int err = prompter_open(&panel->prompter, search,
				ledger->settings->hint);

	for (size_t i = 0; !err && i < ledger->settings->nr_models; i++)
		err = adviser_open(&panel->advisers[panel->nr_advisers++],
				   ledger, i, &panel->prompter.briefing);
	if (!err)
		err = store_fact(search->store, "llm",
				 ledger->settings->models[0].label);
	if (err)
		return err;
	spending_announce(ledger->settings, &ledger->budget);
	/* What stopped an earlier sitting may have been put right since. */
	err = digest(panel, search);
	return store_news(panel, search, err);
}

int panel_show_seeds(struct panel *panel, struct search *search,
		     const struct batch *seeds)
{
	struct population parents = { .count = MIN(seeds->count, SEEDS_SHOWN) };
	int err;

	if (!parents.count)
		return 0;
	for (size_t i = 0; i < parents.count; i++) {
		parents.members[i] = candidate_copy(seeds->at[i]);
		parents.members[i]->training = seeds->at[i]->estimate.outcome;
	}
	err = exchange_news(panel, search, &parents);
	population_free(&parents);
	return err;
}

static void hand_over(struct panel *panel, struct search *search,
		      struct brood *brood)
{
	struct brood *ready = &panel->ready;
	size_t count = search_room(search, ready->count);

	if (!count)
		return;
	for (size_t i = 0; i < count; i++)
		brood_add_proposal(search, brood, ready->at[i]);
	ready->count -= count;
	memmove(ready->at, ready->at + count,
		ready->count * sizeof(*ready->at));
}

int panel_gather(struct panel *panel, struct search *search,
		 struct brood *brood, size_t *bred)
{
	struct ledger *ledger = &panel->ledger;
	size_t nr_heard = 0,
	       begun = panel->ready.count + ledger->under_way.count;
	s64 wait_us = 0;
	int err;

	panel->round_left = PAPER_ROUND - MIN(begun, PAPER_ROUND);
	panel->heard_us = clock_us();
	if (panel->left_us)
		panel->away_us = panel->heard_us - panel->left_us;
	do {
		size_t news;

		err = ledger_receive(ledger, wait_us);
		news = ledger->landed.count;
		nr_heard += news;
		if (!err)
			err = exchange_news(panel, search, &search->population);
		if (news)
			panel->heard_us = clock_us();
		wait_us = schedule_wait(panel, search, nr_heard, news);
	} while (!err && wait_us);
	hand_over(panel, search, brood);
	panel->nr_handed = brood->count;
	panel->left_us = clock_us();
	*bred = schedule_breeding(panel, search, brood->count);
	return err;
}

static double reward_for(const struct population *population,
			 const struct candidate *candidate)
{
	double best = population->members[0]->fitness;

	if (candidate->fate != FATE_ADMITTED)
		return 0;
	if (candidate_outranks(candidate, population->members[0]) &&
	    candidate->fitness > best + PLATEAU_GAIN * fabs(best))
		return 1;
	return candidate->fitness > population_bar(population, candidate) ?
		       ENTRY_REWARD :
		       0;
}

void panel_learn(struct panel *panel, const struct search *search,
		 const struct brood *brood)
{
	for (size_t i = 0; i < brood->count; i++) {
		const struct candidate *candidate = brood->at[i];
		double reward = reward_for(&search->population, candidate);
		struct adviser *adviser;

		if (!candidate->is_proposal) {
			yield_note(&panel->builtin, 1.0 / GENERATION_SIZE,
				   reward);
			continue;
		}
		prompter_note_failure(&panel->prompter, candidate);
		adviser = adviser_called(panel, candidate->origin +
							strlen(ORIGIN_MODEL));
		if (adviser)
			yield_note(&adviser->yield, 0, reward);
	}
}

const char *panel_reason_to_stop(const struct panel *panel,
				 const struct search *search)
{
	return schedule_reason_to_stop(panel, search);
}

int panel_dismiss(struct panel *panel, struct search *search,
		  struct brood *brood)
{
	int err;

	ledger_recall(&panel->ledger);
	err = store_news(panel, search, take_news(panel, search));
	if (!err && !interrupted())
		hand_over(panel, search, brood);
	return err;
}

void panel_salvage(struct panel *panel)
{
	struct ledger *ledger = &panel->ledger;
	bool was_muted;

	if (!interrupted() && ledger->nr_sent) {
		log_note(
			"Waiting for the replies under way, to keep them for --resume.");
		ledger_drain(ledger, schedule_patience(panel));
	}
	ledger_recall(ledger);
	/* Where this fails too, they stay in the inbox. */
	was_muted = mute_errors(true);
	ledger_commit(ledger);
	mute_errors(was_muted);
}
