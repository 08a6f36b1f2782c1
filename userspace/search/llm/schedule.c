// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdint.h>

#include "base/clock.h"
#include "base/interrupt.h"
#include "search/llm/panel_state.h"

/* As many again queue behind a model's requests, to keep it busy meanwhile. */
#define QUEUE_DEPTH 2
#define FIRST_PATIENCE_US (120 * USEC_PER_SEC)
#define LEAST_PATIENCE_US (5 * USEC_PER_SEC)
#define PATIENCE_IN_LATENCIES 5
/* A pause this long ends a burst of replies, which are compiled together. */
#define BURST_GAP_US (20 * USEC_PER_MSEC)
/* Where that many are evaluated within a second, more share the overheads. */
#define LARGEST_BURST (4 * GENERATION_SIZE)
#define LONGEST_WAIT_US USEC_PER_SEC
/* Without a time limit, models that fail for this long are given up. */
#define GIVE_UP_US (60 * USEC_PER_SEC)

static double best_rate(const struct panel *panel, const struct search *search)
{
	double best = search->generator ? yield_rate(&panel->builtin) : 0;

	for (size_t i = 0; i < panel->nr_advisers; i++)
		best = MAX(best, yield_rate(&panel->advisers[i].yield));
	return best;
}

/* For how long all models have been failing; 0 if one is not. */
static s64 outage_us(const struct panel *panel)
{
	s64 least_us = S64_MAX;

	for (size_t i = 0; i < panel->nr_advisers; i++)
		least_us = MIN(least_us, panel->advisers[i].outage_us);
	return least_us;
}

static bool is_hopeless(const struct panel *panel, const struct search *search)
{
	return panel->nr_barren >= GIVE_UP_REPLIES ||
	       (!search->limits.time_us && outage_us(panel) > GIVE_UP_US);
}

s64 schedule_patience(const struct panel *panel)
{
	s64 patience_us = 0;

	for (size_t i = 0; i < panel->nr_advisers; i++)
		if (panel->advisers[i].has_replied)
			patience_us = MAX(
				patience_us,
				LEAST_PATIENCE_US +
					PATIENCE_IN_LATENCIES *
						panel->advisers[i].latency_us);
	return patience_us ? patience_us : FIRST_PATIENCE_US;
}

/* A reply that comes after the deadline is money thrown away. */
static size_t answerable_in_time(const struct panel *panel,
				 const struct search *search, size_t model)
{
	s64 latency_us = MAX(panel->advisers[model].latency_us, 1);
	s64 turns = (search->deadline_us - clock_us()) / latency_us;

	if (!search->deadline_us)
		return SIZE_MAX;
	return CLAMP(turns, 0, PAPER_ROUND) *
	       courier_jobs(panel->ledger.courier, model);
}

static bool is_too_late(const struct panel *panel, const struct search *search)
{
	for (size_t i = 0; i < panel->nr_advisers; i++)
		if (answerable_in_time(panel, search, i))
			return false;
	return true;
}

/* Under --candidates, the built-in generator keeps half of what is left. */
static size_t room_for_proposals(const struct panel *panel,
				 const struct search *search)
{
	size_t seeds = search->population.count ? 0 : search->nr_starts;
	size_t left = search_room(search, SIZE_MAX);
	size_t room = (left - MIN(seeds, left)) / (search->generator ? 2 : 1);
	size_t taken = panel->ready.count + panel->ledger.under_way.count;

	return room - MIN(taken, room);
}

/* How many proposals a generation takes at most. */
static size_t burst_size(const struct panel *panel)
{
	s64 in_a_second = (s64)panel->nr_handed * USEC_PER_SEC /
			  MAX(panel->away_us, 1);

	return CLAMP(in_a_second, GENERATION_SIZE, LARGEST_BURST);
}

/*
 * Where the search has no other work, a quick server must not run dry
 * meanwhile.
 */
static size_t full_load(const struct panel *panel, const struct search *search,
			size_t model)
{
	const struct adviser *adviser = &panel->advisers[model];
	size_t jobs = courier_jobs(panel->ledger.courier, model);
	size_t turns = 0;

	if (!search->generator && adviser->has_replied)
		turns = panel->away_us / MAX(adviser->latency_us, 1);
	return MAX(QUEUE_DEPTH * jobs, MIN(turns * jobs, burst_size(panel)));
}

size_t schedule_requests(const struct panel *panel, const struct search *search,
			 size_t model)
{
	const struct adviser *adviser = &panel->advisers[model];
	size_t load = ledger_load(&panel->ledger, model);
	double effort = effort_for(&adviser->yield, best_rate(panel, search));
	size_t wanted =
		(size_t)ceil(effort * (double)full_load(panel, search, model));

	if (interrupted() || is_hopeless(panel, search))
		return 0;
	if (search->strategy == STRATEGY_PAPER)
		wanted = load + panel->round_left;
	wanted = MIN(wanted, answerable_in_time(panel, search, model));
	return MIN(wanted - MIN(load, wanted),
		   room_for_proposals(panel, search));
}

static bool has_enough(const struct panel *panel, const struct search *search,
		       size_t nr_heard, bool had_news)
{
	if (!panel->ledger.under_way.count || is_hopeless(panel, search) ||
	    panel->ready.count >= burst_size(panel))
		return true;
	if (search->strategy == STRATEGY_PAPER)
		return false;
	if (!search->generator)
		return panel->ready.count && !had_news;
	/*
	 * Unless time is what counts, the built-in generator must not race
	 * ahead.
	 */
	return search->deadline_us || nr_heard || outage_us(panel);
}

s64 schedule_wait(const struct panel *panel, const struct search *search,
		  size_t nr_heard, bool had_news)
{
	s64 until_us = panel->heard_us + schedule_patience(panel);
	bool in_burst = search->strategy != STRATEGY_PAPER &&
			!search->generator && panel->ready.count;

	if (interrupted() || has_enough(panel, search, nr_heard, had_news))
		return 0;
	if (search->deadline_us)
		until_us = MIN(until_us, search->deadline_us);
	return CLAMP(until_us - clock_us(), 0,
		     in_burst ? BURST_GAP_US : LONGEST_WAIT_US);
}

size_t schedule_breeding(const struct panel *panel, const struct search *search,
			 size_t proposals)
{
	/* With no proposal to evaluate, the processors would be idle. */
	double effort = proposals ? effort_for(&panel->builtin,
					       best_rate(panel, search)) :
				    1;
	bool expects = !outage_us(panel) && !is_hopeless(panel, search) &&
		       clock_us() < panel->heard_us + schedule_patience(panel);
	size_t room = search_room(search, SIZE_MAX), taken = proposals;

	if (!search->generator)
		return 0;
	if (expects && !search->deadline_us)
		taken += panel->ledger.under_way.count;
	return MIN((size_t)ceil(effort * GENERATION_SIZE),
		   room - MIN(taken, room));
}

const char *schedule_reason_to_stop(const struct panel *panel,
				    const struct search *search)
{
	const struct search_limits *limits = &search->limits;
	bool is_idle = !panel->ledger.under_way.count;

	if (panel->ready.count ||
	    (search->generator &&
	     (limits->time_us || limits->candidates || limits->plateau)))
		return NULL;
	if (is_idle && panel->is_broke)
		return "budget";
	if (is_hopeless(panel, search))
		return "model";
	return is_idle && is_too_late(panel, search) ? "time" : NULL;
}
