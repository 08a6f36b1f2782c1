// SPDX-License-Identifier: MIT
/* From a curve of latency under load to a tier's cost. */
#include "tasks/tier/live/calibrate.h"
#include "tests/support/test.h"

#define FIT(readings, tier) tier_cost_fit(readings, ARRAY_SIZE(readings), tier)

static void the_knee_is_the_last_load_with_flat_latency(void **state)
{
	/* Past saturation, more readers only wait longer. */
	const struct probe_reading readings[] = {
		{ 100, 0.6 }, { 102, 10 }, { 115, 20 },
		{ 220, 40 },  { 400, 39 },
	};
	struct tier_cost tier = { 0 };

	assert_true(FIT(readings, &tier));
	assert_float_equal(tier.latency_ns, 100, 1e-6);
	assert_float_equal(tier.knee_gbps, 20, 1e-6);
	assert_float_equal(tier.slope_ns, 6, 1e-6);
}

static void a_node_that_is_never_saturated_keeps_its_slope(void **state)
{
	const struct probe_reading readings[] = {
		{ 100, 0.6 },
		{ 101, 10 },
		{ 104, 19 },
	};
	struct tier_cost tier = { .slope_ns = 90 };

	assert_false(FIT(readings, &tier));
	assert_float_equal(tier.knee_gbps, 19, 1e-6);
	assert_float_equal(tier.slope_ns, 90, 1e-6);
}

static void one_reader_may_be_past_the_knee(void **state)
{
	const struct probe_reading readings[] = {
		{ 250, 0.2 },
		{ 400, 6 },
		{ 610, 10 },
	};
	struct tier_cost tier = { 0 };

	assert_true(FIT(readings, &tier));
	assert_float_equal(tier.knee_gbps, 6, 1e-6);
	assert_float_equal(tier.slope_ns, 90, 1e-6);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_knee_is_the_last_load_with_flat_latency),
		cmocka_unit_test(
			a_node_that_is_never_saturated_keeps_its_slope),
		cmocka_unit_test(one_reader_may_be_past_the_knee),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
