// SPDX-License-Identifier: MIT
/* The tier scaffold: its features, and which pages it moves. */
#include "base/alloc.h"
#include "rank/cut.h"
#include "tasks/tier/baselines/baseline.h"
#include "tests/support/policies.h"
#include "tests/support/test.h"

#define MOST_PAGES 300

static struct compiled compiled_score(const char *settings, const char *value)
{
	char *source = xasprintf(
		"#include <whet/tier.h>\n%s\ns64 score(const struct tier_ctx *c) { return %s; }\n",
		settings, value);
	struct compiled compiled = compiled_from(source, NULL);

	free(source);
	return compiled;
}

static struct placer *placer_of(const struct compiled *compiled,
				size_t fast_pages)
{
	return placer_new(&(struct contender){ .name = "",
					       .policy = compiled->native },
			  &default_cost_model, HUGE_PAGE_BYTES, fast_pages);
}

/* Of 2 MiB pages, so that heat is a thousand times the count. */
static struct window window_of(size_t count, const u64 *numbers,
			       const u16 *counts)
{
	return (struct window){ WINDOW_US, WINDOW_US, 1000, count,
				numbers,   counts,    NULL };
}

static int highest_first(const void *a, const void *b)
{
	s64 x = *(const s64 *)a, y = *(const s64 *)b;

	return (x < y) - (x > y);
}

static void cut_agrees_with_a_sort(void **state)
{
	s64 scores[MOST_PAGES], sorted[MOST_PAGES], scratch[MOST_PAGES];
	struct rng rng = { 1 };

	for (int round = 0; round < 2000; round++) {
		size_t count = 1 + rng_below(&rng, MOST_PAGES),
		       wanted = 1 + rng_below(&rng, count), taken = 0;
		struct rank_cut cut;

		for (size_t i = 0; i < count; i++)
			sorted[i] = scores[i] =
				round % 2 ? awkward_number(&rng) :
					    rng_below(&rng, 1 + round);
		qsort(sorted, count, sizeof(*sorted), highest_first);
		cut = rank_find_cut(scores, count, wanted, scratch);
		assert_int_equal(cut.score, sorted[wanted - 1]);
		for (size_t i = 0; i < count; i++)
			taken += rank_cut_takes(&cut, scores[i]);
		assert_int_equal(taken, wanted);
	}
}

/* Page 17 is seen in three windows, and is near in the last two. */
static s64 feature_of_page(const char *feature)
{
	static const u64 numbers[][4] = { { 3, 17, 40 },
					  { 15, 16, 17, 19 },
					  { 16, 17, 19, 40 } };
	static const u16 counts[][4] = { { 1, 8, 1 },
					 { 0, 4, 16, 0 },
					 { 2, 0, 6, 2 } };
	static const u16 writes[][4] = { { 0, 8, 0 }, { 0 }, { 0 } };
	static const size_t lengths[] = { 3, 4, 4 }, places[] = { 1, 2, 1 };
	struct compiled compiled = compiled_score(
		"const s64 short_factor = 500, long_factor = 250;", feature);
	struct placer *placer = placer_of(&compiled, 2);
	s64 score;

	for (size_t w = 0; w < ARRAY_SIZE(lengths); w++) {
		struct window window = window_of(lengths[w], numbers[w],
						 counts[w]);

		window.writes = writes[w];
		placer_align(placer, &window);
		assert_int_equal(placer->places[places[w]],
				 w == 0 ? PLACE_NEW :
				 w == 1 ? 0 :
					  PLACE_NEAR);
		placer->places[places[w]] |= w ? PLACE_NEAR : 0;
		placer_moved(placer, 5, 7);
		placer_observe(placer, &window);
	}
	placer_score(placer);
	score = placer->scores[1];
	placer_free(placer);
	compiled_free(&compiled);
	return score;
}

static void features_follow_a_page_as_others_come_and_go(void **state)
{
	static const struct {
		const char *feature;
		s64 value;
	} expected[] = {
		{ "c->now * 100 + c->pages * 10 + c->fast_pages", 242 },
		{ "c->promoted * 10 + c->demoted", 57 },
		{ "c->accesses[0] + c->accesses[1] * 1000 + c->accesses[2] + c->accesses[19]",
		  16008000 },
		{ "c->short_average", 5000 },
		{ "c->long_average", 4125 },
		{ "c->lifetime_average", 8000 },
		{ "c->writes", 1000 },
		{ "c->is_near * 1000 + c->age * 100 + c->since_moved * 10 + c->idle",
		  1321 },
		{ "c->below", 2000 },
		/* Page 18 is absent. */
		{ "c->above", 5000 },
		{ "c->region_short", (2000 + 5000 + 3000) / 3 },
		{ "c->mean_heat", 2500 },
		{ "c->swap_cost", 8480 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(expected); i++)
		assert_int_equal(feature_of_page(expected[i].feature),
				 expected[i].value);
}

static void history_is_twenty_windows(void **state)
{
	struct compiled compiled =
		compiled_score("", "c->accesses[19] * 1000 + c->accesses[0]");
	struct placer *placer = placer_of(&compiled, 1);

	for (u16 w = 1; w <= 47; w++) {
		struct window window = window_of(1, (u64[]){ 9 }, &w);

		placer_align(placer, &window);
		placer_observe(placer, &window);
		placer_score(placer);
		assert_int_equal(placer->scores[0],
				 MAX(w - 19, 0) * 1000000 + w * 1000);
	}
	placer_free(placer);
	compiled_free(&compiled);
}

struct world {
	u64 numbers[MOST_PAGES];
	u16 counts[MOST_PAGES];
	struct window window;
};

/* Some pages are new, some stuck, and the near tier may be over its limit. */
static void observe_at_random(struct placer *placer, struct world *world,
			      struct rng *rng)
{
	double near_share = rng_chance(rng, 0.2) ? rng_unit(rng) : 0;
	size_t count = 0;

	for (u64 number = 0; number < MOST_PAGES; number++) {
		world->numbers[count] = number;
		world->counts[count] = rng_below(rng, number % 7 ? 3 : 200);
		count += rng_chance(rng, 0.95);
	}
	world->window = window_of(count, world->numbers, world->counts);
	placer_align(placer, &world->window);
	for (size_t i = 0; i < count; i++) {
		placer->places[i] &= ~PLACE_STUCK;
		placer->places[i] |= (rng_chance(rng, 0.03) ? PLACE_STUCK : 0) |
				     (rng_chance(rng, near_share) ? PLACE_NEAR :
								    0);
	}
	placer_observe(placer, &world->window);
}

/* Returns the number of promotions. */
static size_t move_and_check(struct placer *placer, size_t fast_pages)
{
	size_t near = 0, stuck_near = 0;

	placer_choose(placer);
	for (size_t i = 0; i < placer->demote.count; i++) {
		assert_true(can_leave(placer, placer->demote.at[i], NEAR));
		placer->places[placer->demote.at[i]] ^= PLACE_NEAR;
	}
	for (size_t i = 0; i < placer->promote.count; i++) {
		assert_true(can_leave(placer, placer->promote.at[i], FAR));
		placer->places[placer->promote.at[i]] ^= PLACE_NEAR;
	}
	for (size_t i = 0; i < placer->nr_pages; i++) {
		near += placer->places[i] & PLACE_NEAR;
		stuck_near += placer->places[i] & PLACE_NEAR &&
			      placer->places[i] & PLACE_STUCK;
	}
	assert_true(near <= MAX(fast_pages, stuck_near));
	return placer->promote.count;
}

static void the_highest_scores_get_near_with_the_fewest_moves(void **state)
{
	struct compiled compiled = compiled_score("", "0");
	struct rng rng = { 2 };
	struct world world;

	for (int round = 0; round < 300; round++) {
		size_t fast_pages = rng_below(&rng, MOST_PAGES), near = 0;
		struct placer *placer = placer_of(&compiled, fast_pages);
		s64 lowest_near = S64_MAX, highest_far = 0;

		observe_at_random(placer, &world, &rng);
		for (size_t i = 0; i < placer->nr_pages; i++)
			placer->scores[i] = round % 2 ?
						    awkward_number(&rng) :
						    (s64)rng_below(&rng, 5) - 1;
		move_and_check(placer, fast_pages);
		for (size_t i = 0; i < placer->nr_pages; i++) {
			near += placer->places[i] & PLACE_NEAR;
			if (can_leave(placer, i, NEAR))
				lowest_near = MIN(lowest_near,
						  placer->scores[i]);
			else if (can_leave(placer, i, FAR))
				highest_far = MAX(highest_far,
						  placer->scores[i]);
		}
		assert_true(!highest_far ||
			    (highest_far <= lowest_near && near >= fast_pages));
		assert_true(!placer->demote.count || near >= fast_pages);
		for (size_t up = 0; up < placer->promote.count; up++) {
			s64 score = placer->scores[placer->promote.at[up]];

			assert_true(score > 0);
			for (size_t down = 0; down < placer->demote.count;
			     down++)
				assert_true(score >
					    placer->scores[placer->demote
								   .at[down]]);
		}
		placer_free(placer);
	}
	compiled_free(&compiled);
}

static void a_budget_goes_to_the_best_pages(void **state)
{
	struct compiled compiled = compiled_score("const s64 budget = 250;",
						  "c->accesses[0]");
	struct window window = window_of(6, (u64[]){ 1, 2, 3, 4, 5, 6 },
					 (u16[]){ 2, 1, 3, 4, 9, 8 });
	struct placer *placer = placer_of(&compiled, 4);

	placer_align(placer, &window);
	memset(placer->places, PLACE_NEAR, 4);
	placer_observe(placer, &window);
	placer_score(placer);
	assert_int_equal(move_and_check(placer, 4), 1);
	assert_int_equal(placer->promote.at[0], 4);
	assert_int_equal(placer->demote.at[0], 1);
	placer_free(placer);
	compiled_free(&compiled);
}

static void every_baseline_keeps_to_the_limit(void **state)
{
	struct rng rng = { 3 };
	struct world world;

	for (size_t b = 0; tier_baselines[b]; b++) {
		struct placer *placer = placer_new(
			&(struct contender){ .name = tier_baselines[b]->name },
			&default_cost_model, HUGE_PAGE_BYTES, 0);
		size_t promoted = 0;

		for (int round = 0; round < 400; round++) {
			size_t fast_pages = round / 20 * 37 % (MOST_PAGES + 50);

			placer_set_limit(placer, fast_pages);
			observe_at_random(placer, &world, &rng);
			promoted += move_and_check(placer, fast_pages);
		}
		assert_true(promoted > 0);
		placer_free(placer);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(cut_agrees_with_a_sort),
		cmocka_unit_test(features_follow_a_page_as_others_come_and_go),
		cmocka_unit_test(history_is_twenty_windows),
		cmocka_unit_test(
			the_highest_scores_get_near_with_the_fewest_moves),
		cmocka_unit_test(a_budget_goes_to_the_best_pages),
		cmocka_unit_test(every_baseline_keeps_to_the_limit),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
