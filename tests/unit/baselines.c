// SPDX-License-Identifier: MIT
/*
 * What must hold for every built-in algorithm, on seeded random traces.
 * WHET_TEST_FULL asks for more seeds.
 */
#include "tests/unit/baselines.h"

#define NR_OBJECTS 60
#define NR_REQUESTS 1500

#define check(condition, ops, setup)                                     \
	do {                                                             \
		if (!(condition))                                        \
			fail_msg("%s, capacity %lld, seed %llu: not %s", \
				 (ops)->name, (setup)->capacity,         \
				 (setup)->seed, #condition);             \
	} while (0)

enum sizing {
	UNIT_SIZES,
	FIXED_SIZES,
	CHANGING_SIZES,
};

static const s64 capacities[] = { 1,  2,  3,   4,   5,	 7,    10,     11,
				  20, 41, 100, 200, 999, 4000, S64_MAX };

/* Hot objects, a loop and cold ones. Sizes run from 1 to 256, mostly small. */
static struct trace *random_trace(u64 seed, enum sizing sizing)
{
	struct builder *builder = builder_new("random", KEEP_SIZES);
	struct rng rng = rng_for(seed, 0);

	for (size_t i = 0; i < NR_REQUESTS; i++) {
		u32 key = i / 200 % 3 == 1 ?
				  i % 25 :
				  rng_below(&rng,
					    1 + rng_below(&rng, NR_OBJECTS));
		struct rng sizer = rng_for(seed,
					   sizing == FIXED_SIZES ? key : i);
		u32 largest = sizing == UNIT_SIZES ? 1 :
						     1 << rng_below(&sizer, 9);

		builder_add(builder, key, 1 + rng_below(&sizer, largest));
	}
	return finished(builder);
}

static void check_all(void (*property)(const struct eviction_ops *,
				       const struct eviction_setup *),
		      enum sizing sizing)
{
	size_t rounds = getenv("WHET_TEST_FULL") ? 30 : 1;

	for (u64 seed = 0; seed < rounds * ARRAY_SIZE(capacities); seed++) {
		s64 capacity = capacities[seed % ARRAY_SIZE(capacities)];
		struct trace *trace = random_trace(seed, sizing);
		struct eviction_setup setup = { trace, capacity, seed, NULL,
						NULL };

		for (size_t j = 0; builtin_evictions[j]; j++)
			property(builtin_evictions[j], &setup);
		trace_free(trace);
	}
}

/* The cache as a user sees it, through holds(). */
struct view {
	bool is_held[NR_OBJECTS];
	s64 least_sizes[NR_OBJECTS]; /* that each was ever requested with */
	s64 admitted_sizes[NR_OBJECTS];
	size_t residents;
};

/* LHD resizes an object on a hit, and LIRS readmits one at its old size. */
static s64 charge(const struct eviction_ops *ops, const struct view *view,
		  u32 object)
{
	if (!strcmp(ops->name, "lhd") || !strcmp(ops->name, "lirs"))
		return view->least_sizes[object];
	return view->admitted_sizes[object];
}

static void check_step(const struct eviction_ops *ops,
		       const struct eviction_setup *setup, const void *cache,
		       struct view *view, size_t request)
{
	u32 requested = setup->trace->objects[request];
	s64 size = trace_size(setup->trace, request), used = 0;
	bool is_refused = !view->is_held[requested] && size > setup->capacity;

	if (!view->is_held[requested])
		view->admitted_sizes[requested] = size;
	view->least_sizes[requested] = MIN(view->least_sizes[requested] ?: size,
					   size);
	view->residents = 0;
	for (u32 object = 0; object < setup->trace->nr_objects; object++) {
		bool is_held = ops->holds(cache, object);

		if (is_refused)
			check(is_held == view->is_held[object], ops, setup);
		if (object != requested)
			check(!is_held || view->is_held[object], ops, setup);
		view->is_held[object] = is_held;
		view->residents += is_held;
		used += is_held ? charge(ops, view, object) : 0;
	}
	check(used <= setup->capacity, ops, setup);
}

static void behaves_as_a_cache(const struct eviction_ops *ops,
			       const struct eviction_setup *setup)
{
	const struct trace *trace = setup->trace;
	u64 *missed = no_misses(trace), *at_once = replay_all(ops, setup);
	void *cache = ops->create(setup);
	struct view view = { 0 };
	struct eviction_usage usage;

	for (size_t i = 0; i < trace->nr_requests; i++) {
		ops->replay(cache, i, i + 1, missed);
		check(was_missed(missed, i) != view.is_held[trace->objects[i]],
		      ops, setup);
		check(was_missed(missed, i) == was_missed(at_once, i), ops,
		      setup);
		check_step(ops, setup, cache, &view, i);
	}
	usage = ops->usage(cache);
	check(usage.residents == view.residents, ops, setup);
	check(usage.metadata_bytes >= usage.residents, ops, setup);
	ops->destroy(cache);
	free(missed);
	free(at_once);
}

static void all_are_caches_at_unit_sizes(void **state)
{
	check_all(behaves_as_a_cache, UNIT_SIZES);
}

static void all_are_caches_with_objects_too_large(void **state)
{
	check_all(behaves_as_a_cache, FIXED_SIZES);
}

static void all_are_caches_with_sizes_that_change(void **state)
{
	check_all(behaves_as_a_cache, CHANGING_SIZES);
}

static void stays_above_belady(const struct eviction_ops *ops,
			       const struct eviction_setup *setup)
{
	size_t least = count_misses("belady", setup->trace, setup->capacity);

	check(count_misses(ops->name, setup->trace, setup->capacity) >= least,
	      ops, setup);
}

static void belady_is_the_bound_at_unit_sizes(void **state)
{
	check_all(stays_above_belady, UNIT_SIZES);
}

static void ignores_the_future(const struct eviction_ops *ops,
			       const struct eviction_setup *setup)
{
	struct eviction_setup shorter = *setup;
	struct trace half = *setup->trace;
	u64 *all, *some;

	if (ops->role == ROLE_YARDSTICK)
		return;
	half.nr_requests /= 2;
	half.objects = xmemdup(half.objects, half.nr_requests * sizeof(u32));
	shorter.trace = &half;
	all = replay_all(ops, setup);
	some = replay_all(ops, &shorter);
	for (size_t i = 0; i < half.nr_requests; i++)
		check(was_missed(all, i) == was_missed(some, i), ops, setup);
	free(half.objects);
	free(all);
	free(some);
}

static void only_yardsticks_know_the_future(void **state)
{
	check_all(ignores_the_future, FIXED_SIZES);
}

/* A few frames leave a segment's share at 0, unless it is rounded up. */
static void a_loop_that_fits_ends_up_cached(void **state)
{
	for (s64 frames = 1; frames <= 12; frames++) {
		struct builder *builder = builder_new("loop", 0);
		s64 pages = MAX(frames / 2, 1);
		struct eviction_setup setup = { .capacity = frames };
		struct trace *trace;

		for (int i = 0; i < 100; i++)
			builder_add(builder, i % pages, 1);
		setup.trace = trace = finished(builder);
		for (size_t i = 0; builtin_evictions[i]; i++) {
			const struct eviction_ops *ops = builtin_evictions[i];

			check(count_misses(ops->name, trace, frames) ==
				      (size_t)pages,
			      ops, &setup);
		}
		trace_free(trace);
	}
}

static void names_are_found_and_distinct(void **state)
{
	for (size_t i = 0; builtin_evictions[i]; i++)
		assert_ptr_equal(eviction_find(builtin_evictions[i]->name),
				 builtin_evictions[i]);
	assert_null(eviction_find("LRU2"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(all_are_caches_at_unit_sizes),
		cmocka_unit_test(all_are_caches_with_objects_too_large),
		cmocka_unit_test(all_are_caches_with_sizes_that_change),
		cmocka_unit_test(belady_is_the_bound_at_unit_sizes),
		cmocka_unit_test(only_yardsticks_know_the_future),
		cmocka_unit_test(a_loop_that_fits_ends_up_cached),
		cmocka_unit_test(names_are_found_and_distinct),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
