// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "tasks/tier/baselines/baseline.h"

/* For the tiers' bandwidths. */
#define MEAN_FACTOR 0.1
#define VARIANCE_FACTOR 0.2
#define THOUSAND 1000

/* Only the windows that a policy can read are drawn from the history. */
static void note_depth(struct ir_node *node, void *context)
{
	struct placer *placer = context;
	const struct ir_node *index = node->kid[0];
	s64 oldest = TIER_WINDOWS - 1;

	if (node->op != IR_FEATURE ||
	    node->ref != template_feature(placer->state->policy->ir->template,
					  "accesses"))
		return;
	if (index->op == IR_LITERAL)
		oldest = CLAMP(index->value.integer, 0, oldest);
	placer->round.depth = MAX(placer->round.depth, oldest + 1);
}

static void take_policy(struct placer *placer,
			const struct native_policy *policy)
{
	struct tier_round *round = &placer->round;

	placer->state->policy = policy;
	placer->state->budget = native_setting_named(policy, "budget");
	round->short_factor =
		factor_of((double)native_setting_named(policy, "short_factor") /
			  THOUSAND);
	round->long_factor = factor_of(
		(double)native_setting_named(policy, "long_factor") / THOUSAND);
	round->region_bits = native_setting_named(policy, "region_bits");
	policy_walk(policy->ir, note_depth, placer);
}

static void take_baseline(struct placer *placer, const char *spec)
{
	const struct tier_baseline *baseline = tier_baseline_find(spec);
	struct placer_state *state = placer->state;

	state->baseline = baseline;
	state->budget = THOUSAND;
	state->memory = xcalloc(1, baseline->memory_bytes);
	knobs_read(spec, baseline->knobs, state->knobs);
	/* For choose_excess(), unless the baseline has its own. */
	placer->round.long_factor = factor_of(MEAN_FACTOR);
	if (baseline->start)
		baseline->start(placer);
}

struct placer *placer_new(const struct contender *contender,
			  const struct cost_model *model, u64 page_size,
			  size_t fast_pages)
{
	struct placer *placer = xcalloc(1, sizeof(*placer));

	placer->state = xcalloc(1, sizeof(*placer->state));
	placer->state->model = *model;
	placer->round.ctx.page_size = (s64)page_size;
	placer->round.ctx.swap_cost = llround(2 * cost_move_heat(model));
	placer_set_limit(placer, fast_pages);
	if (contender->policy)
		take_policy(placer, contender->policy);
	else
		take_baseline(placer, contender->name);
	return placer;
}

void placer_free(struct placer *placer)
{
	if (!placer)
		return;
	free(placer->state->memory);
	free(placer->state->notes);
	free(placer->state->scratch);
	free(placer->state);
	free(placer->pages);
	free(placer->places);
	free(placer->scores);
	free(placer->promote.at);
	free(placer->demote.at);
	free(placer);
}

void placer_set_limit(struct placer *placer, size_t fast_pages)
{
	placer->state->fast_pages = fast_pages;
	placer->round.ctx.fast_pages = (s64)fast_pages;
}

static void follow_bandwidth(struct moving_figure *figure, double mbps,
			     bool is_first, s64 *now, s64 *average,
			     s64 *deviation)
{
	figure->mean += (is_first ? 1 : MEAN_FACTOR) * (mbps - figure->mean);
	figure->variance += VARIANCE_FACTOR *
			    ((mbps - figure->mean) * (mbps - figure->mean) -
			     figure->variance);
	*now = llround(mbps);
	*average = llround(figure->mean);
	*deviation = llround(sqrt(figure->variance));
}

/* @counts are the window's, by tier. */
static void begin_round(struct placer *placer, const u64 *counts)
{
	struct placer_state *state = placer->state;
	struct tier_round *round = &placer->round;
	struct tier_ctx *c = &round->ctx;
	u64 counted = counts[NEAR] + counts[FAR];
	double each = cost_accesses(&state->model, state->window, counted) /
		      (double)MAX(counted, 1);
	double mbps = each * LINE_BYTES / MAX(state->window->duration_us, 1);
	double weight = CLAMP(each * HUGE_PAGE_BYTES / (double)c->page_size, 1,
			      TIER_MOST_HEAT);

	c->now = (s64)state->nr_windows++;
	c->pages = (s64)placer->nr_pages;
	c->mean_heat =
		llround(weight * (double)counted / (double)MAX(c->pages, 1));
	follow_bandwidth(&state->bandwidths[NEAR], mbps * (double)counts[NEAR],
			 !c->now, &c->near_bandwidth, &c->near_average,
			 &c->near_deviation);
	follow_bandwidth(&state->bandwidths[FAR], mbps * (double)counts[FAR],
			 !c->now, &c->far_bandwidth, &c->far_average,
			 &c->far_deviation);
	round->latest = c->now % TIER_WINDOWS;
	round->weights[round->latest] = (u32)llround(weight);
}

void placer_observe(struct placer *placer, const struct window *window)
{
	u64 counted = 0, near_counted = 0;
	const u8 *places = placer->places;
	struct tier_round round;
	size_t nr_near = 0;

	for (size_t i = 0; i < window->nr_pages; i++) {
		u64 is_near = places[i] & PLACE_NEAR;

		counted += window->counts[i];
		near_counted += is_near * window->counts[i];
		nr_near += is_near;
	}
	placer->state->window = window;
	placer->state->nr_near = nr_near;
	begin_round(placer, (u64[]){ [NEAR] = near_counted,
				     [FAR] = counted - near_counted });
	/* A copy, which the compiler knows that the loop does not change. */
	round = placer->round;
	for (size_t i = 0; i < window->nr_pages; i++)
		tier_observe(&placer->pages[i], &round, window->counts[i],
			     window->writes ? window->writes[i] : 0,
			     places[i] & PLACE_NEAR);
}

void placer_score(struct placer *placer)
{
	const struct native_policy *policy = placer->state->policy;
	const struct tier_round round = placer->round;
	u32 count = (u32)placer->nr_pages;
	struct tier_ctx c = round.ctx;

	for (u32 i = 0; policy && i < count;) {
		u32 end = tier_describe_region(&c, &round, placer->pages, count,
					       i);

		for (; i < end; i++) {
			tier_describe_page(&c, &round, placer->pages, count, i);
			placer->scores[i] = policy->entries[0].integer(
				&c, policy->constants);
		}
	}
}

/* The budget, and no more swaps than one thread can copy in a window. */
static size_t most_promotions(const struct placer *placer)
{
	const struct placer_state *state = placer->state;
	double swap_us = 2 * state->model.move_us *
			 (double)placer->round.ctx.page_size / HUGE_PAGE_BYTES;
	size_t budget = state->fast_pages * state->budget / THOUSAND;

	return MAX(MIN(budget, (size_t)(WINDOW_US / swap_us)), 1);
}

void placer_choose(struct placer *placer)
{
	struct placer_state *state = placer->state;

	placer->promote.count = placer->demote.count = placer->nr_faults = 0;
	state->most_promotions = most_promotions(placer);
	if (!placer->nr_pages)
		return;
	if (state->policy) {
		choose_by_scores(placer);
	} else {
		state->baseline->choose(placer);
		choose_excess(placer);
	}
}

void placer_moved(struct placer *placer, size_t promoted, size_t demoted)
{
	placer->round.ctx.promoted = (s64)promoted;
	placer->round.ctx.demoted = (s64)demoted;
}
