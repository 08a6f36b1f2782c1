// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "tasks/tier/baselines/baseline.h"
#include "tasks/tier/sim/foresight.h"
#include "tasks/tier/sim/sim.h"

/* The page crosses to its place as the window begins. */
#define PLACE_MOVING 8

/* A recording does not tell the order within a window, so it is by address. */
static void place_new_pages(struct placer *placer, size_t fast_pages)
{
	u8 *places = placer->places;
	size_t nr_near = 0;

	for (size_t i = 0; i < placer->nr_pages; i++)
		nr_near += places[i] & PLACE_NEAR;
	for (size_t i = 0; i < placer->nr_pages && nr_near < fast_pages; i++) {
		if (places[i] & PLACE_NEW) {
			places[i] |= PLACE_NEAR;
			nr_near++;
		}
	}
}

static void start_moves(struct placer *placer)
{
	for (size_t i = 0; i < placer->demote.count; i++)
		placer->places[placer->demote.at[i]] ^= PLACE_NEAR |
							PLACE_MOVING;
	for (size_t i = 0; i < placer->promote.count; i++)
		placer->places[placer->promote.at[i]] ^= PLACE_NEAR |
							 PLACE_MOVING;
	placer_moved(placer, placer->promote.count, placer->demote.count);
}

/* One thread copies, so the mean page arrives after half of all the copying. */
static double share_before_arrival(const struct replay_plan *replay,
				   const struct window *window,
				   double moved_bytes)
{
	double copy_us = moved_bytes / HUGE_PAGE_BYTES * replay->model->move_us;

	return MIN(copy_us / 2 / MAX(window->duration_us, 1), 1);
}

static struct traffic finish_moves(struct placer *placer,
				   const struct replay_plan *replay,
				   const struct window *window)
{
	size_t moves = placer->promote.count + placer->demote.count;
	struct traffic traffic = {
		.moved_bytes = (double)(moves * replay->recording->page_size),
		.faults = (double)placer->nr_faults
	};
	double late = share_before_arrival(replay, window, traffic.moved_bytes);
	u64 counted = 0, now_near = 0, was_near = 0;
	u8 *places = placer->places;
	double each;

	for (size_t i = 0; i < window->nr_pages; i++) {
		u64 count = window->counts[i], is_near = places[i] & PLACE_NEAR;

		counted += count;
		now_near += count * is_near;
		was_near += count * (is_near ^ places[i] / PLACE_MOVING);
		places[i] &= ~PLACE_MOVING;
	}
	each = cost_accesses(replay->model, window, counted) /
	       (double)MAX(counted, 1);
	traffic.accesses[NEAR] = each * ((1 - late) * (double)now_near +
					 late * (double)was_near);
	traffic.accesses[FAR] = each * (double)counted - traffic.accesses[NEAR];
	return traffic;
}

static struct window_result price(const struct replay_plan *replay,
				  const struct window *window,
				  const struct traffic *traffic)
{
	double near = traffic->accesses[NEAR], far = traffic->accesses[FAR];
	const struct traffic all_near = { .accesses[NEAR] = near + far };
	const struct traffic all_far = { .accesses[FAR] = near + far };
	const struct traffic unmoved = { .accesses = {
						 [NEAR] = near, [FAR] = far } };
	double time_us = cost_time_us(replay->model, window, traffic);

	return (struct window_result){
		.time_us = time_us,
		.all_near_us = cost_time_us(replay->model, window, &all_near),
		.all_far_us = cost_time_us(replay->model, window, &all_far),
		.move_us = time_us -
			   cost_time_us(replay->model, window, &unmoved),
		.accesses = near + far,
		.near_accesses = near,
		.migrations = traffic->moved_bytes /
			      (double)replay->recording->page_size,
	};
}

struct window_result *tier_replay(const struct replay_plan *replay,
				  const struct contender *contender)
{
	struct window_result *results = xcalloc(replay->nr_windows,
						sizeof(*results));
	struct placer *placer = placer_new(contender, replay->model,
					   replay->recording->page_size,
					   replay->fast_pages);
	struct foresight *foresight = placer->state->baseline ==
						      &oracle_baseline ?
					      foresight_new(replay) :
					      NULL;

	for (size_t w = 0; w < replay->nr_windows; w++) {
		const struct window *window = &replay->recording->windows[w];
		struct traffic traffic;

		placer_align(placer, window);
		place_new_pages(placer, replay->fast_pages);
		traffic = finish_moves(placer, replay, window);
		results[w] = price(replay, window, &traffic);
		placer_observe(placer, window);
		if (foresight)
			foresight_score(foresight, w, placer);
		placer_score(placer);
		placer_choose(placer);
		start_moves(placer);
	}
	foresight_free(foresight);
	placer_free(placer);
	return results;
}
