// SPDX-License-Identifier: MIT
/* The cost model, the simulator and its baselines, on generated recordings. */
#include <math.h>

#include "base/alloc.h"
#include "tasks/tier/baselines/baseline.h"
#include "tasks/tier/recording/generate.h"
#include "tasks/tier/sim/sample.h"
#include "tasks/tier/tier.h"
#include "tests/support/test.h"

#define assert_near(value, wanted) \
	assert_between(value, (wanted)*0.9999, (wanted)*1.0001)

static const struct window busy_window = { .duration_us = WINDOW_US,
					   .cpu_us = WINDOW_US };

static double time_of(const struct window *window, struct traffic traffic)
{
	return cost_time_us(&default_cost_model, window, &traffic);
}

static void times_are_as_the_manual_states(void **state)
{
	const struct window threaded = { .duration_us = WINDOW_US,
					 .cpu_us = 4 * WINDOW_US };
	const struct window sampled = { .period = 5003 };

	assert_near(cost_accesses(&default_cost_model, &busy_window, 77), 5e6);
	assert_near(cost_accesses(&default_cost_model, &sampled, 2), 10006);
	assert_near(time_of(&busy_window,
			    (struct traffic){ .accesses[NEAR] = 5e6 }),
		    WINDOW_US);
	assert_near(time_of(&busy_window,
			    (struct traffic){ .accesses[FAR] = 5e6 }),
		    WINDOW_US + 5e6 * 0.150 / 2);
	assert_near(time_of(&threaded,
			    (struct traffic){ .accesses[FAR] = 20e6 }),
		    WINDOW_US + 5e6 * 0.150 / 2);
	assert_near(time_of(&busy_window,
			    (struct traffic){ .moved_bytes = 100 *
							     HUGE_PAGE_BYTES,
					      .faults = 9000 }),
		    WINDOW_US + 100 * 318 + 9000);
}

static void latency_grows_above_the_knee(void **state)
{
	const struct window many = { .duration_us = WINDOW_US,
				     .cpu_us = 64 * WINDOW_US };
	double accesses = 187.5e6, each_us = accesses / 1000 / 2 / 64;
	double time_us = time_of(&many,
				 (struct traffic){ .accesses[FAR] = accesses });
	double gbps = accesses * 64 / time_us / 1000;

	assert_between(gbps, 15.1, 17);
	assert_near(time_us, WINDOW_US + each_us * (150 + 90 * (gbps - 15)));
}

static struct recording *generated(enum heat_pattern pattern)
{
	struct heat_recipe recipe = default_heat_recipe;
	struct recording *recording;

	recipe.pattern = pattern;
	recipe.pages = 1024;
	recipe.windows = 80;
	assert_int_equal(recording_generate(&recipe, &recording), 0);
	return recording;
}

static struct window_result *replayed(const struct recording *recording,
				      const char *name, size_t fast_pages)
{
	const struct replay_plan plan = { recording, &default_cost_model,
					  fast_pages, recording->nr_windows };

	return tier_replay(&plan, &(struct contender){ .name = name });
}

static double seconds_under(const struct recording *recording, const char *name,
			    size_t fast_pages)
{
	struct window_result *results = replayed(recording, name, fast_pages);
	double us = 0;

	for (size_t w = 0; w < recording->nr_windows; w++) {
		assert_true(results[w].time_us >=
			    results[w].all_near_us * 0.999999);
		us += results[w].time_us;
	}
	free(results);
	return us / USEC_PER_SEC;
}

static void every_rival_finds_a_steady_hot_set(void **state)
{
	struct recording *gups = generated(PATTERN_GUPS);
	double unmoved = seconds_under(gups, "first-touch", 256),
	       gap = unmoved - seconds_under(gups, "oracle", 256);

	assert_true(gap > 0.1 * unmoved);
	for (size_t b = 1; tier_baselines[b]; b++)
		assert_between(
			(unmoved -
			 seconds_under(gups, tier_baselines[b]->name, 256)) /
				gap,
			tier_baselines[b] == &arms_baseline ? 0.8 : 0.5, 1);
	recording_free(gups);
}

static void nothing_beats_the_oracle(void **state)
{
	for (int pattern = 0; heat_pattern_names[pattern]; pattern++) {
		struct recording *recording = generated(pattern);
		double least = seconds_under(recording, "oracle", 64);

		for (size_t b = 0; tier_baselines[b]; b++)
			assert_true(seconds_under(recording,
						  tier_baselines[b]->name,
						  64) > least);
		recording_free(recording);
	}
}

/* Two pages, of which the second is the hot one from window @change on. */
static struct recording *changing_at(size_t change, size_t windows)
{
	struct recording *recording = recording_new("", SOURCE_HARDWARE,
						    HUGE_PAGE_BYTES, "");

	for (size_t w = 0; w < windows; w++) {
		const u16 counts[] = { w < change ? 100 : 0,
				       w < change ? 0 : 100 };

		assert_int_equal(recording_add(recording,
					       &(struct window){
						       WINDOW_US, WINDOW_US,
						       1000, 2, (u64[]){ 4, 8 },
						       counts, NULL }),
				 0);
	}
	return recording;
}

static size_t window_of_swap(const char *name)
{
	struct recording *recording = changing_at(30, 80);
	struct window_result *results = replayed(recording, name, 1);
	size_t w = 0;

	while (w < 80 && results[w].migrations == 0)
		w++;
	if (w < 80) {
		assert_near(results[w].migrations, 2);
		assert_near(results[w].move_us, 636);
		/*
		 * The copy takes 1,272 us, and the mean page is there after
		 * half.
		 */
		assert_near(results[w].accesses - results[w].near_accesses,
			    1e5 * 636 / WINDOW_US);
	}
	free(results);
	recording_free(recording);
	return w;
}

static void only_the_oracle_sees_the_future(void **state)
{
	assert_int_equal(window_of_swap("oracle"), 30);
	assert_int_equal(window_of_swap("sum:windows=1"), 31);
	assert_int_equal(window_of_swap("sum"), 41);
	/* Its long averages cross after seven windows. */
	assert_int_equal(window_of_swap("arms"), 37);
	assert_int_equal(window_of_swap("arms:long=1:short=1"), 32);
	assert_int_equal(window_of_swap("arms:long=1:short=1:rounds=5"), 35);
	assert_int_equal(window_of_swap("first-touch"), 80);
}

/* The two modes rank alike only where the detector never trips. */
static void a_moving_hot_set_trips_the_detector_of_arms(void **state)
{
	struct recording *moving = generated(PATTERN_MOVING_GUPS);

	assert_true(
		seconds_under(moving, "arms:history=0.001:recency=1:long=0.3",
			      64) !=
		seconds_under(moving,
			      "arms:history=0.001:recency=0.001:long=0.3", 64));
	assert_true(seconds_under(moving,
				  "arms:history=0.001:recency=1:floor=1", 64) ==
		    seconds_under(moving,
				  "arms:history=0.001:recency=0.001:floor=1",
				  64));
	recording_free(moving);
}

static void a_sample_behaves_like_the_whole(void **state)
{
	struct heat_recipe recipe = default_heat_recipe;
	struct recording *whole, *sample;
	double ratio;

	recipe.pattern = PATTERN_MOVING_GUPS;
	recipe.pages = 16384;
	recipe.page_size = 65536;
	recipe.windows = 30;
	assert_int_equal(recording_generate(&recipe, &whole), 0);
	sample = recording_sample(whole, 4);
	assert_in_range(sample->most_pages, 4096 - 32, 4096 + 32);
	ratio = seconds_under(sample, "sum", 512) /
		seconds_under(whole, "sum", 2048);
	assert_between(ratio, 0.98, 1.02);
	recording_sample_free(sample);
	recording_free(whole);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(times_are_as_the_manual_states),
		cmocka_unit_test(latency_grows_above_the_knee),
		cmocka_unit_test(every_rival_finds_a_steady_hot_set),
		cmocka_unit_test(nothing_beats_the_oracle),
		cmocka_unit_test(only_the_oracle_sees_the_future),
		cmocka_unit_test(a_moving_hot_set_trips_the_detector_of_arms),
		cmocka_unit_test(a_sample_behaves_like_the_whole),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
