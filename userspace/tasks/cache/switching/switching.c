// SPDX-License-Identifier: MIT
/*
 * The lookout tells which policy should suit the workload, and the shadows tell
 * which one does. The first needs little from the second to be believed.
 */
#include <stdlib.h>

#include "base/alloc.h"
#include "tasks/cache/features.h"
#include "tasks/cache/switching/contents.h"
#include "tasks/cache/switching/lookout.h"
#include "tasks/cache/switching/shadows.h"

/* Requests between two decisions. */
#define STEP 50

_Static_assert(LOOKOUT_STRIDE % STEP == 0, "a window ends with a step");

struct switching {
	const struct portfolio *portfolio;
	const struct switching_plan *plan;
	/*
	 * One for each choice, and a spare that never leads. After a restart,
	 * that is the policy as it was before, in case it was better so.
	 */
	struct runner *runners;
	size_t *choices; /* by runner */
	size_t leader, spare;
	size_t reviewed; /* requests */
	struct contents contents;
	struct lookout lookout;
	struct shadows shadows;
};

static bool has_guardrail(const struct switching *cache)
{
	return cache->portfolio->baseline != NO_CHOICE;
}

static void assign(struct switching *cache, size_t index, size_t choice)
{
	const struct contender *contender = &cache->portfolio->choices[choice];
	struct runner *runner = &cache->runners[index];

	runner->ops = contender->policy ? cache->plan->policy_ops :
					  eviction_find(contender->name);
	runner->setup.policy = contender->policy;
	cache->choices[index] = choice;
}

static void *switching_create(const struct eviction_setup *setup)
{
	struct switching *cache = xcalloc(1, sizeof(*cache));
	size_t count = setup->plan->portfolio->nr_choices;

	cache->plan = setup->plan;
	cache->portfolio = setup->plan->portfolio;
	cache->leader = cache->portfolio->first;
	cache->spare = count;
	cache->runners = xcalloc(count + 1, sizeof(*cache->runners));
	cache->choices = xcalloc(count + 1, sizeof(*cache->choices));
	for (size_t i = 0; i <= count; i++) {
		cache->runners[i].setup = *setup;
		assign(cache, i, i < count ? i : cache->leader);
	}
	contents_init(&cache->contents, &cache->runners[cache->leader]);
	lookout_init(&cache->lookout, setup);
	shadows_init(&cache->shadows, cache->runners, count, cache->leader,
		     cache->plan->weighs_bytes);
	return cache;
}

static size_t twin_of_spare(const struct switching *cache)
{
	size_t twin = 0;

	while (twin == cache->spare ||
	       cache->choices[twin] != cache->choices[cache->spare])
		twin++;
	return twin;
}

static void switch_to(struct switching *cache, size_t runner,
		      enum drift_kind why)
{
	struct drift_event event = {
		.kind = why,
		.index = cache->plan->index,
		.request = cache->reviewed,
		.from = cache->choices[cache->leader],
		.to = cache->choices[runner],
		.instance = cache->lookout.view.instance,
	};

	journal_add(cache->portfolio->journal, event);
	contents_hand_over(&cache->contents, &cache->runners[runner],
			   cache->reviewed);
	shadows_follow(&cache->shadows, runner);
	cache->leader = runner;
	if (runner == cache->spare)
		cache->spare = twin_of_spare(cache);
}

static void follow_lookout(struct switching *cache)
{
	size_t matched = cache->lookout.view.choice;

	if (matched == NO_CHOICE && cache->leader != cache->portfolio->first)
		switch_to(cache, cache->portfolio->first, DRIFT_NEW);
	else if (matched != NO_CHOICE && cache->leader != matched)
		switch_to(cache, matched, DRIFT_MATCHED);
}

static enum drift_kind reason_for(const struct switching *cache, size_t runner)
{
	size_t choice = cache->choices[runner];

	if (runner == cache->spare)
		return DRIFT_RESUMED;
	if (choice == cache->lookout.view.choice)
		return DRIFT_MATCHED;
	return choice == cache->portfolio->baseline ? DRIFT_GUARDRAIL :
						      DRIFT_SHADOW;
}

static void follow_shadows(struct switching *cache)
{
	const struct shadows *shadows = &cache->shadows;
	size_t best = cache->leader;

	for (size_t i = 0; i < shadows->count; i++) {
		bool is_matched = reason_for(cache, i) == DRIFT_MATCHED;
		bool is_baseline = cache->choices[i] ==
				   cache->portfolio->baseline;

		if (shadows->standings[i].lead >
			    shadows->standings[best].lead &&
		    shadows_favour(shadows, i, is_matched, is_baseline))
			best = i;
	}
	if (best == cache->spare)
		turnover_refute(&cache->contents.turnover);
	if (best != cache->leader)
		switch_to(cache, best, reason_for(cache, best));
}

/*
 * What a policy has kept and learned for one workload is a burden in the next.
 * This cannot wait for the shadows, which show that only once the harm is done.
 */
static void restart_on_turnover(struct switching *cache)
{
	struct shadows *shadows = &cache->shadows;
	size_t moment = turnover_take(&cache->contents.turnover,
				      cache->reviewed,
				      shadows_objects(shadows));
	size_t best;

	if (moment < CACHE_GLIMPSE_REQUESTS)
		return;
	/* Its record is no guide: a fresh copy is rid of what spoiled it. */
	best = cache->choices[cache->leader] == cache->portfolio->first ?
		       cache->leader :
		       shadows_best(shadows);
	runner_restart(&cache->runners[cache->spare], moment);
	assign(cache, cache->spare, cache->choices[best]);
	shadows_restart(shadows, cache->spare, best, cache->reviewed);
	switch_to(cache, cache->spare, DRIFT_RESTART);
}

static void review(struct switching *cache, const u64 *missed)
{
	size_t first = cache->reviewed;

	cache->reviewed += STEP;
	lookout_look(&cache->lookout, cache->reviewed);
	if (cache->reviewed == cache->contents.trace->nr_requests)
		return;
	if (!has_guardrail(cache)) {
		follow_lookout(cache);
		return;
	}
	shadows_serve(&cache->shadows, first, cache->reviewed, missed);
	restart_on_turnover(cache);
	follow_shadows(cache);
}

static void switching_replay(void *context, size_t first, size_t end,
			     u64 *missed)
{
	struct switching *cache = context;

	while (first < end) {
		size_t now = MIN(cache->reviewed + STEP, end);

		contents_serve(&cache->contents, first, now, missed);
		if (now == cache->reviewed + STEP)
			review(cache, missed);
		first = now;
	}
	if (end == cache->contents.trace->nr_requests)
		lookout_finish(&cache->lookout);
}

static bool switching_holds(const void *context, u32 object)
{
	const struct switching *cache = context;

	return contents_hold(&cache->contents, object);
}

static size_t metadata_of(const struct runner *runners, size_t count)
{
	size_t bytes = 0;

	for (const struct runner *r = runners; r < runners + count; r++)
		if (r->cache)
			bytes += r->ops->usage(r->cache).metadata_bytes;
	return bytes;
}

static struct eviction_usage switching_usage(const void *context)
{
	const struct switching *cache = context;
	const struct shadows *shadows = &cache->shadows;
	size_t residents = contents_count(&cache->contents);
	size_t bytes = residents * (sizeof(struct listing) +
				    sizeof(struct neighbours)) +
		       metadata_of(cache->runners, shadows->count);

	if (shadows->sample)
		bytes += metadata_of(shadows->runners, shadows->count);
	return (struct eviction_usage){ residents, bytes };
}

static void switching_destroy(void *context)
{
	struct switching *cache = context;

	shadows_release(&cache->shadows);
	contents_release(&cache->contents);
	for (size_t i = 0; i <= cache->portfolio->nr_choices; i++)
		runner_release(&cache->runners[i]);
	free(cache->runners);
	free(cache->choices);
	free(cache);
}

const struct eviction_ops switching_eviction = {
	.name = "library",
	.create = switching_create,
	.replay = switching_replay,
	.holds = switching_holds,
	.usage = switching_usage,
	.destroy = switching_destroy,
};
