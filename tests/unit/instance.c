// SPDX-License-Identifier: MIT
/* Clusters, the map, and the features of requests. */
#include "base/alloc.h"
#include "base/random.h"
#include "instance/space.h"
#include "tasks/cache/features.h"
#include "tasks/cache/trace/generate.h"
#include "tests/support/test.h"

#define RADIUS 0.7

/* Point i is in blob i % @blobs, which lies far out on an axis of its own. */
static struct points scatter(size_t count, size_t blobs, double noise)
{
	struct points points = { xcalloc(count, sizeof(*points.all)), count,
				 8 };
	struct rng rng = { 7 };

	for (size_t i = 0; i < count; i++) {
		for (size_t d = 0; d < points.dimensions; d++)
			points.all[i].at[d] = noise * rng_normal(&rng);
		points.all[i].at[i % blobs] += 10;
	}
	return points;
}

static void the_silhouette_finds_the_blobs(void **state)
{
	for (size_t blobs = 1; blobs <= 8; blobs++) {
		struct points points = scatter(40, blobs, 0.2);

		assert_int_equal(cluster_best(&points, RADIUS, blobs), blobs);
		for (size_t i = 0; i < points.count; i++)
			assert_int_equal(points.all[i].cluster, i % blobs);
		free(points.all);
	}
}

static void an_outlier_does_not_hide_the_other_clusters(void **state)
{
	for (size_t blobs = 1; blobs <= 3; blobs++) {
		struct points points = scatter(12, blobs, 0.1);

		points.all[11].at[7] = 200;
		assert_int_equal(cluster_best(&points, RADIUS, 1), blobs + 1);
		for (size_t i = 0; i < 11; i++)
			assert_int_equal(points.all[i].cluster, i % blobs);
		free(points.all);
	}
}

static void unlike_points_stay_alone(void **state)
{
	for (size_t count = 1; count <= 5; count++) {
		struct points points = scatter(count, count, 0.2);

		assert_int_equal(cluster_best(&points, RADIUS, 1), count);
		free(points.all);
	}
}

static void no_cluster_is_empty(void **state)
{
	struct points points = scatter(30, 3, 2);

	memcpy(points.all + 20, points.all, 10 * sizeof(*points.all));
	assert_int_equal(points_distinct(&points), 20);
	for (size_t count = 1; count <= 20; count++) {
		cluster_into(&points, count, count);
		for (size_t c = 0; c < count; c++)
			assert_int_equal(
				points.all[cluster_medoid(&points, c)].cluster,
				c);
	}
	free(points.all);
}

static void a_plane_is_flattened_without_loss(void **state)
{
	struct points points = scatter(3, 3, 3);
	double apart = points_distance(&points, &points.all[0], &points.all[2]);
	double shares[2];

	points_flatten(&points, shares);
	assert_between(shares[0] + shares[1], 0.9999, 1.0001);
	assert_true(shares[0] > shares[1]);
	assert_between(hypot(points.all[0].at[0] - points.all[2].at[0],
			     points.all[0].at[1] - points.all[2].at[1]),
		       apart - 1e-6, apart + 1e-6);
	free(points.all);
}

static void short_and_long_workloads_compare_at_one_length(void **state)
{
	struct glimpse first[] = { { 10, { 1 } }, { 100, { 5 } } };
	struct glimpse second[] = { { 10, { 5 } }, { 100, { 9 } } };
	struct glimpse brief = { 10, { 5 } };
	struct member members[] = {
		{ .instance = 0, .portrait = { first, 2 } },
		{ .instance = 1, .portrait = { second, 2 } },
		{ .instance = 2, .portrait = { &brief, 1 } },
	};
	struct library library = { .nr_features = 1,
				   .spreads = { 2 },
				   .radius = RADIUS,
				   .members = members,
				   .nr_members = 3 };
	struct points points = space_points(&library, 0);
	struct match match;

	assert_true(points.all[2].at[0] == points.all[1].at[0]);
	free(points.all);
	library.nr_members = 2;
	match = library_nearest(&library, &members[2].portrait);
	assert_true(match.instance == 1 && match.distance == 0 &&
		    !match.is_new);
	brief.values[0] = 7;
	match = library_nearest(&library, &members[2].portrait);
	assert_true(match.instance == 1 && match.distance == 1 && match.is_new);
}

static double feature(const struct glimpse *glimpse, const char *name)
{
	for (size_t f = 0; f < cache_features.count; f++)
		if (!strcmp(cache_features.features[f].name, name))
			return glimpse->values[f];
	return NAN;
}

static struct glimpse glimpse_of(const char *kind, s64 objects, u64 seed)
{
	struct recipe recipe = { .kind = kind,
				 .objects = objects,
				 .requests = 6000,
				 .seed = seed,
				 .alpha = 1,
				 .min_size = 1,
				 .max_size = 1 };
	struct glimpse glimpse;
	struct trace *trace;

	assert_int_equal(trace_generate(kind, &recipe, &trace), 0);
	glimpse = cache_glimpse(trace, 1000, 5000);
	trace_free(trace);
	return glimpse;
}

static void a_loop_has_the_features_that_arithmetic_gives(void **state)
{
	struct glimpse loop = glimpse_of("loop", 1000, 1);

	assert_between(feature(&loop, "distinct"), 0.2, 0.2);
	assert_between(feature(&loop, "one_hit"), 0, 0);
	assert_between(feature(&loop, "lasting"), 1, 1);
	assert_between(feature(&loop, "looping"), 0.799, 0.8);
	assert_between(feature(&loop, "gap_mean") * log(5000), log(999),
		       log(1001));
}

static void chance_is_no_locality_at_any_scale(void **state)
{
	for (s64 objects = 10; objects <= 1000000; objects *= 10) {
		for (u64 seed = 1; seed <= 3; seed++) {
			struct glimpse even = glimpse_of("random", objects,
							 seed);
			struct glimpse zipf = glimpse_of("zipf", objects, seed);

			assert_true(feature(&even, "no_locality") == 1);
			assert_true(feature(&zipf, "no_locality") == 0);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_silhouette_finds_the_blobs),
		cmocka_unit_test(an_outlier_does_not_hide_the_other_clusters),
		cmocka_unit_test(unlike_points_stay_alone),
		cmocka_unit_test(no_cluster_is_empty),
		cmocka_unit_test(a_plane_is_flattened_without_loss),
		cmocka_unit_test(
			short_and_long_workloads_compare_at_one_length),
		cmocka_unit_test(a_loop_has_the_features_that_arithmetic_gives),
		cmocka_unit_test(chance_is_no_locality_at_any_scale),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
