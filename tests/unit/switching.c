// SPDX-License-Identifier: MIT
/* The cache that changes its policy: what it holds, and when it switches. */
#include "tasks/cache/switching/contents.h"
#include "tasks/cache/switching/switching.h"
#include "tests/unit/baselines.h"

#define NR_OBJECTS 400

static struct runner runner_for(const struct eviction_ops *ops,
				const struct trace *trace, s64 capacity)
{
	return (struct runner){
		.ops = ops,
		.setup = { .trace = trace, .capacity = capacity, .seed = 1 },
	};
}

static s64 size_of(u64 key, bool has_sizes)
{
	return has_sizes ? 1 + (s64)(hash_combine(1, key) % 16) : 1;
}

/* Skewed requests and loops in turn. */
static struct trace *mixed_trace(size_t length, bool has_sizes)
{
	struct builder *builder = builder_new("mixed", KEEP_SIZES);
	struct rng rng = rng_for(1, length);

	for (size_t i = 0; i < length; i++) {
		u32 key = i / 500 % 3 == 1 ?
				  i % 250 :
				  rng_below(&rng,
					    1 + rng_below(&rng, NR_OBJECTS));

		builder_add(builder, key, size_of(key, has_sizes));
	}
	return finished(builder);
}

/* Only @fetched may be new beside what @was_held. Returns how many left. */
static size_t check_contents(const struct contents *contents, bool *was_held,
			     u32 fetched)
{
	const struct trace *trace = contents->trace;
	size_t left = 0;
	s64 used = 0;

	for (u32 object = 0; object < trace->nr_objects; object++) {
		bool is_held = contents_hold(contents, object);

		if (is_held && !was_held[object] && object != fetched)
			fail_msg("%s got an object for free",
				 contents->leader->ops->name);
		left += was_held[object] && !is_held;
		used += is_held * size_of(trace->keys[object], trace->sizes);
		was_held[object] = is_held;
	}
	assert_in_range(used, 0, contents->capacity);
	return left;
}

/* The two take turns, and are checked at each request from @checked on. */
static void take_turns(struct runner *pair, size_t turn, size_t checked)
{
	const struct trace *trace = pair->setup.trace;
	u64 *missed = no_misses(trace);
	bool is_held[NR_OBJECTS] = { 0 };
	struct contents contents;

	contents_init(&contents, pair);
	contents_serve(&contents, 0, checked, missed);
	for (u32 object = 0; object < trace->nr_objects; object++)
		is_held[object] = contents_hold(&contents, object);
	for (size_t i = checked; i < trace->nr_requests; i++) {
		if ((i - checked) % turn == 0) {
			contents_hand_over(&contents,
					   &pair[contents.leader == pair], i);
			assert_int_equal(
				check_contents(&contents, is_held, ~0U), 0);
		}
		contents_serve(&contents, i, i + 1, missed);
		assert_int_not_equal(was_missed(missed, i),
				     is_held[trace->objects[i]]);
		check_contents(&contents, is_held, trace->objects[i]);
	}
	contents_release(&contents);
	runner_release(&pair[0]);
	runner_release(&pair[1]);
	free(missed);
}

static void check_all_baselines(size_t length, size_t checked, bool has_sizes)
{
	struct trace *trace = mixed_trace(length, has_sizes);
	s64 capacity = has_sizes ? 1500 : 200;

	for (size_t i = 0; builtin_evictions[i]; i++) {
		struct runner pair[] = {
			runner_for(eviction_named(i % 2 ? "lru" : "mru"), trace,
				   capacity),
			runner_for(builtin_evictions[i], trace, capacity),
		};

		if (builtin_evictions[i]->role != ROLE_YARDSTICK)
			take_turns(pair, 900, checked);
	}
	trace_free(trace);
}

static void a_switch_loses_nothing_and_gains_nothing(void **state)
{
	check_all_baselines(4000, 700, false);
	check_all_baselines(4000, 700, true);
}

/* The newcomer is told of only some of the requests so far. */
static void likewise_after_a_long_time(void **state)
{
	check_all_baselines(62000, 60000, true);
}

/* Keys 0 to 9 are asked for once, from 9 down, and then sleep for long. */
static void residents_are_handed_over_in_order_of_recency(void **state)
{
	struct builder *builder = builder_new("sleepers", 0);
	struct runner fifo, lru;
	struct contents contents;
	struct trace *trace;
	u64 *missed;

	for (u64 i = 0; i < 60020; i++)
		builder_add(builder, i < 10 ? i : i < 20 ? 19 - i : 10, 1);
	for (u64 key = 11; key < 15; key++)
		builder_add(builder, key, 1);
	trace = finished(builder);
	missed = no_misses(trace);
	fifo = runner_for(eviction_named("fifo"), trace, 11);
	lru = runner_for(eviction_named("lru"), trace, 11);
	contents_init(&contents, &fifo);
	contents_serve(&contents, 0, 60020, missed);
	contents_hand_over(&contents, &lru, 60020);
	contents_serve(&contents, 60020, trace->nr_requests, missed);
	for (u32 object = 0; object < 10; object++) {
		assert_int_equal(runner_holds(&lru, object), object < 6);
		assert_int_equal(contents_hold(&contents, object), object < 6);
	}
	contents_release(&contents);
	runner_release(&fifo);
	runner_release(&lru);
	trace_free(trace);
	free(missed);
}

struct result {
	size_t misses, nr_events;
	struct drift_event events[64];
};

static struct contender lru_and_mru[] = { { .name = "lru" },
					  { .name = "mru" } };

static struct result run(struct portfolio portfolio, const struct trace *trace,
			 s64 capacity)
{
	struct switching_plan plan = { .portfolio = &portfolio };
	struct eviction_setup setup = { trace, capacity, 1, NULL, &plan };
	struct result result = { 0 };
	struct drift_event *events;
	u64 *missed;

	portfolio.choices = lru_and_mru;
	portfolio.nr_choices = ARRAY_SIZE(lru_and_mru);
	portfolio.journal = journal_new();
	missed = replay_all(&switching_eviction, &setup);
	for (size_t i = 0; i < trace->nr_requests; i++)
		result.misses += was_missed(missed, i);
	events = journal_read(portfolio.journal, &result.nr_events);
	assert_in_range(result.nr_events, 0, ARRAY_SIZE(result.events));
	memcpy(result.events, events, result.nr_events * sizeof(*events));
	journal_free(portfolio.journal);
	free(events);
	free(missed);
	return result;
}

/* For each window in turn: a choice, or - for none. The last one stays. */
static const char *script;

static struct likeness by_script(const struct portfolio *portfolio,
				 const struct portrait *portrait)
{
	char verdict = script[1] ? *script++ : *script;

	return (struct likeness){ verdict == '-' ? NO_CHOICE :
						   (size_t)(verdict - '0'),
				  7 };
}

static void assert_event(const struct drift_event *event, enum drift_kind kind,
			 size_t request)
{
	assert_int_equal(event->kind, kind);
	assert_int_equal(event->request, request);
}

static void odd_windows_cause_no_switch(void **state)
{
	struct portfolio portfolio = { .baseline = NO_CHOICE,
				       .classify = by_script };
	struct trace *trace = mixed_trace(60000, false);
	struct result result;

	script = "1001-1000---0";
	result = run(portfolio, trace, 100);
	assert_int_equal(result.nr_events, 3);
	assert_event(&result.events[0], DRIFT_MATCHED, 5000);
	assert_int_equal(result.events[0].to, 1);
	assert_int_equal(result.events[0].instance, 7);
	assert_event(&result.events[1], DRIFT_UNMATCHED, 22500);
	assert_int_equal(result.events[1].end, 32500);
	assert_event(&result.events[2], DRIFT_MATCHED, 25000);
	script = "0";
	assert_int_equal(run(portfolio, trace, 100).misses,
			 count_misses("lru", trace, 100));
	trace_free(trace);
}

/* A window that creeps over the keys, which suits LRU; then a loop, for MRU. */
static struct trace *creep_then_loop(u32 capacity, u32 loops)
{
	struct builder *builder = builder_new("creep", 0);
	struct rng rng = rng_for(2, 0);

	for (u32 i = 0; i < 60 * capacity; i++)
		builder_add(builder, i / 4 + rng_below(&rng, capacity / 2), 1);
	for (u32 i = 0; i < loops * capacity * 5 / 4; i++)
		builder_add(builder, i % (capacity * 5 / 4), 1);
	return finished(builder);
}

/* The larger cache is shadowed on a sample. */
static void the_guardrail_falls_back_and_returns(void **state)
{
	struct portfolio portfolio = { .first = 1, .classify = by_script };

	script = "1";
	for (u32 capacity = 200; capacity <= 10000; capacity *= 50) {
		struct trace *creep = creep_then_loop(capacity, 0),
			     *both = creep_then_loop(capacity, 20);
		struct result result = run(portfolio, creep, capacity);
		double lru = (double)count_misses("lru", creep, capacity);

		assert_true(count_misses("mru", creep, capacity) > 2 * lru);
		assert_between((double)result.misses, 0, 1.05 * lru);
		assert_int_equal(result.events[0].kind, DRIFT_GUARDRAIL);
		result = run(portfolio, both, capacity);
		assert_int_equal(result.events[result.nr_events - 1].to, 1);
		assert_between((double)result.misses, 0,
			       0.7 * (double)count_misses("lru", both,
							  capacity));
		trace_free(creep);
		trace_free(both);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_switch_loses_nothing_and_gains_nothing),
		cmocka_unit_test(likewise_after_a_long_time),
		cmocka_unit_test(residents_are_handed_over_in_order_of_recency),
		cmocka_unit_test(odd_windows_cause_no_switch),
		cmocka_unit_test(the_guardrail_falls_back_and_returns),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
