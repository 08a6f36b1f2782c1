// SPDX-License-Identifier: MIT
/* Generated traces, and what is done with a trace: profile, sample, save. */
#include <math.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/stream/bytes.h"
#include "tasks/cache/trace/generate.h"
#include "tasks/cache/trace/load.h"
#include "tasks/cache/trace/profile.h"
#include "tasks/cache/trace/save.h"
#include "tests/support/test.h"

static const struct options no_options;

static struct recipe recipe_of(const char *kind)
{
	struct recipe recipe = default_recipe;

	recipe.kind = kind;
	recipe.requests = 30000;
	recipe.objects = 1000;
	return recipe;
}

static struct trace *generate(struct recipe recipe)
{
	struct trace *trace;

	assert_int_equal(trace_generate("test", &recipe, &trace), 0);
	return trace;
}

static u64 key_at(const struct trace *trace, size_t request)
{
	return trace->keys[trace->objects[request]];
}

static double share_below(const struct trace *trace, u64 key)
{
	double count = 0;

	for (size_t i = 0; i < trace->nr_requests; i++)
		count += key_at(trace, i) < key;
	return count / (double)trace->nr_requests;
}

static void test_each_pattern_is_named_as_it_was_made(void **state)
{
	static const char *const kinds[] = { "scan",	    "stride", "random",
					     "hot-set",	    "zipf",   "loop",
					     "phase-shift", "mix" };

	for (size_t i = 0; i < 5 * ARRAY_SIZE(kinds); i++) {
		struct recipe recipe = recipe_of(kinds[i % ARRAY_SIZE(kinds)]);
		struct trace *trace;

		recipe.seed = i;
		recipe.objects = 200 << i / ARRAY_SIZE(kinds);
		trace = generate(recipe);
		assert_int_equal(trace->nr_requests, recipe.requests);
		assert_string_equal(trace_profile(trace).pattern, recipe.kind);
		trace_free(trace);
	}
}

static void test_zipf_follows_its_law(void **state)
{
	for (int halves = 0; halves <= 4; halves++) {
		struct recipe recipe = recipe_of("zipf");
		double total = 0, sum = 0;
		struct trace *trace;

		recipe.alpha = halves / 2.0;
		recipe.objects = 20;
		trace = generate(recipe);
		for (int rank = 1; rank <= 20; rank++)
			total += pow(rank, -recipe.alpha);
		for (int rank = 1; rank <= 20; rank++) {
			sum += pow(rank, -recipe.alpha) / total;
			assert_between(share_below(trace, rank), sum - 0.01,
				       sum + 0.01);
		}
		trace_free(trace);
	}
}

static void test_shares_follow_the_recipe(void **state)
{
	struct trace *hot = generate(recipe_of("HotSet"));
	struct trace *mix = generate(recipe_of("loop:3+scan"));
	struct trace_profile profile = trace_profile(mix);

	assert_between(share_below(hot, 100), 0.89, 0.91);
	assert_between(share_below(mix, 1000), 0.75, 0.75);
	assert_int_equal(mix->nr_objects, 1000 + 7500);
	assert_between(profile.one_hit_share, 7500 / 8500.0, 7500 / 8500.0);
	trace_free(hot);
	trace_free(mix);
}

static void test_bad_kinds_are_refused(void **state)
{
	static const char *const kinds[] = { "",      "zip",	"zipfs",
					     "zipf+", "zipf:0", "zipf:2x" };

	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		struct recipe recipe = recipe_of(kinds[i]);
		struct trace *trace;

		assert_int_equal(trace_generate("test", &recipe, &trace),
				 ERR_INPUT);
		assert_contains(last_error(), "zipf:3+scan");
	}
}

static void test_builtin_traces_open_by_name(void **state)
{
	static const struct {
		const char *name, *pattern;
		size_t pages;
	} builtins[] = {
		{ "loop_small", "loop", 16 },
		{ "loop_large", "loop", 100 },
		{ "locality_shift", "phase-shift", 480 },
		{ "mixed_random", "hot-set", 400 },
	};
	struct trace *trace;

	for (size_t i = 0; i < ARRAY_SIZE(builtins); i++) {
		assert_int_equal(
			trace_open(builtins[i].name, &no_options, &trace), 0);
		assert_int_equal(trace->nr_requests, 20000);
		assert_int_equal(trace->footprint, builtins[i].pages);
		assert_string_equal(trace_profile(trace).pattern,
				    builtins[i].pattern);
		trace_free(trace);
	}
	assert_int_equal(trace_open("loop_huge", &no_options, &trace),
			 ERR_INPUT);
	assert_contains(last_error(), "loop_large");
}

static struct trace *generate_sized(void)
{
	struct recipe recipe = recipe_of("zipf+scan");

	recipe.max_size = 1 << 20;
	return generate(recipe);
}

static void test_a_sample_keeps_every_request_of_its_objects(void **state)
{
	struct trace *trace = generate_sized();
	size_t nr_matched = 0, mark = 3000;
	struct trace *sample = trace_sample(trace, 10000, 4, 1, &mark);

	for (size_t i = 0; i < 10000; i++) {
		size_t object = 0;

		if (i == 3000)
			assert_int_equal(mark, nr_matched);
		while (object < sample->nr_objects &&
		       sample->keys[object] != key_at(trace, i))
			object++;
		if (object == sample->nr_objects)
			continue;
		assert_int_equal(sample->objects[nr_matched], object);
		assert_int_equal(sample->sizes[nr_matched++], trace->sizes[i]);
	}
	assert_int_equal(nr_matched, sample->nr_requests);
	assert_in_range(sample->nr_objects, 1300, 1600);
	trace_free(sample);
	trace_free(trace);
}

static char *scratch_path(const char *suffix)
{
	char *path = xasprintf("/tmp/whet-test-XXXXXX%s", suffix);

	assert_int_equal(close(mkstemps(path, strlen(suffix))), 0);
	return path;
}

static void test_a_saved_trace_reads_back(void **state)
{
	static const char *const suffixes[] = { "",    ".zst", ".gz",
						".xz", ".csv", ".csv.zst" };
	struct trace *trace = generate_sized(), *again;

	for (size_t i = 0; i < ARRAY_SIZE(suffixes); i++) {
		char *path = scratch_path(suffixes[i]);

		assert_int_equal(trace_save(trace, path), 0);
		assert_int_equal(trace_open(path, &no_options, &again), 0);
		assert_string_equal(again->format, strstr(path, ".csv") ?
							   "csv" :
							   "oracleGeneral");
		assert_int_equal(again->nr_requests, trace->nr_requests);
		for (size_t n = 0; n < trace->nr_requests; n++) {
			assert_int_equal(key_at(again, n), key_at(trace, n));
			assert_int_equal(again->sizes[n], trace->sizes[n]);
		}
		trace_free(again);
		unlink(path);
		free(path);
	}
	trace_free(trace);
}

static void test_records_point_to_the_next_request(void **state)
{
	static const s64 wanted[] = { 3, 5, 4, -1, -1 };
	const char *input = file_holding("7 a 1\n7 b 1\n8 a 1\n9 a 1\n9 b 1\n");
	struct buffer saved = { 0 };
	char *path = scratch_path("");
	struct trace *trace;

	assert_int_equal(trace_load(input, &no_options, KEEP_TIMES, &trace), 0);
	assert_int_equal(trace_save(trace, path), 0);
	assert_int_equal(file_read(path, 1000, &saved), 0);
	assert_int_equal(saved.size, 24 * ARRAY_SIZE(wanted));
	for (size_t i = 0; i < ARRAY_SIZE(wanted); i++)
		assert_int_equal(get_le64(saved.data + 24 * i + 16), wanted[i]);
	assert_int_equal(get_le32(saved.data + 24 * 2), 8);
	unlink(path);
	free(path);
	buffer_free(&saved);
	trace_free(trace);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_each_pattern_is_named_as_it_was_made),
		cmocka_unit_test(test_zipf_follows_its_law),
		cmocka_unit_test(test_shares_follow_the_recipe),
		cmocka_unit_test(test_bad_kinds_are_refused),
		cmocka_unit_test(test_builtin_traces_open_by_name),
		cmocka_unit_test(
			test_a_sample_keeps_every_request_of_its_objects),
		cmocka_unit_test(test_a_saved_trace_reads_back),
		cmocka_unit_test(test_records_point_to_the_next_request),
	};

	mute_errors(true);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
