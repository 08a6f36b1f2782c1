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
#define LONGEST_WAIT_US USEC_PER_SEC
/* Without a time limit, models that fail for this long or often are given up.
 */
#define GIVE_UP_US (60 * USEC_PER_SEC)
#define GIVE_UP_ANSWERS 200

static double best_rate(const struct panel *panel, const struct search *search)
{
	double best = search->generator ? yield_rate(&panel->builtin) : 0;

	for (size_t i = 0; i < panel->nr_advisers; i++)
		best = MAX(best, yield_rate(&panel->advisers[i].yield));
	return best;
}

/* For how long all models have been failing; -1 if one answers. */
static s64 outage_us(const struct panel *panel)
{
	s64 since_us = 0;

	for (size_t i = 0; i < panel->nr_advisers; i++) {
		if (!panel->advisers[i].failing_since_us)
			return -1;
		since_us = MAX(since_us, panel->advisers[i].failing_since_us);
	}
	return clock_us() - since_us;
}

s64 pace_patience(const struct panel *panel)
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
	       courier_jobs(panel->dispatch.courier, model);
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
	size_t taken = panel->ready.count + panel->dispatch.under_way.count;

	return room - MIN(taken, room);
}

size_t pace_requests(const struct panel *panel, const struct search *search,
		     size_t model)
{
	const struct adviser *adviser = &panel->advisers[model];
	size_t load = dispatch_load(&panel->dispatch, model);
	size_t jobs = courier_jobs(panel->dispatch.courier, model);
	size_t wanted = (size_t)ceil(
		effort_for(&adviser->yield, best_rate(panel, search)) *
		QUEUE_DEPTH * (double)jobs);

	if (interrupted() || panel->ready.count >= GENERATION_SIZE)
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
	if (!panel->dispatch.under_way.count ||
	    panel->ready.count >= GENERATION_SIZE)
		return true;
	if (search->strategy == STRATEGY_PAPER)
		return false;
	if (!search->generator)
		return panel->ready.count && !had_news;
	/* Unless time is what counts, the built-in generator must not race
	 * ahead. */
	return search->deadline_us || nr_heard || outage_us(panel) >= 0;
}

s64 pace_wait(const struct panel *panel, const struct search *search,
	      size_t nr_heard, bool had_news)
{
	s64 until_us = panel->heard_us + pace_patience(panel);
	bool in_burst = search->strategy != STRATEGY_PAPER &&
			!search->generator && panel->ready.count;

	if (interrupted() || has_enough(panel, search, nr_heard, had_news))
		return 0;
	if (search->deadline_us)
		until_us = MIN(until_us, search->deadline_us);
	return CLAMP(until_us - clock_us(), 0,
		     in_burst ? BURST_GAP_US : LONGEST_WAIT_US);
}

size_t pace_breeding(const struct panel *panel, const struct search *search,
		     size_t proposals)
{
	/* With no proposal to evaluate, the processors would be idle. */
	double effort = proposals ? effort_for(&panel->builtin,
					       best_rate(panel, search)) :
				    1;
	bool expects = outage_us(panel) < 0 &&
		       clock_us() < panel->heard_us + pace_patience(panel);
	size_t room = search_room(search, SIZE_MAX), taken = proposals;

	if (!search->generator)
		return 0;
	if (expects && !search->deadline_us)
		taken += panel->dispatch.under_way.count;
	return MIN((size_t)ceil(effort * GENERATION_SIZE),
		   room - MIN(taken, room));
}

const char *panel_reason_to_stop(const struct panel *panel,
				 const struct search *search)
{
	const struct search_limits *limits = &search->limits;
	bool is_idle = !panel->dispatch.under_way.count;
	bool has_budget = allowance_is_finite(&panel->dispatch.budget.limit);

	if (panel->ready.count ||
	    (search->generator &&
	     (limits->time_us || limits->candidates || limits->plateau)))
		return NULL;
	if (is_idle && panel->is_broke)
		return "budget";
	if (limits->time_us)
		return is_idle && is_too_late(panel, search) ? "time" : NULL;
	if (outage_us(panel) > GIVE_UP_US ||
	    (!has_budget && panel->nr_barren > GIVE_UP_ANSWERS))
		return "model";
	return NULL;
}
