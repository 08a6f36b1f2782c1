// SPDX-License-Identifier: MIT
/* What the tasks tell a model: of the workload, and of a policy's weakness. */
#include <sys/stat.h>

#include "base/alloc.h"
#include "base/pool.h"
#include "policy/seeds.h"
#include "tasks/label.h"
#include "tests/support/policies.h"
#include "tests/support/tasks.h"
#include "tests/support/test.h"

#define assert_lacks(text, part) assert_null(strstr(text, part))

#define TINY_WINDOW "return 6 * c->mss;"
#define CC "cc --duration 6s "

struct texts {
	char description[4096], diagnosis[4096];
};

struct question {
	const struct task *task;
	const struct native_policy *policy;
	const char *rival;
};

static int answer(void *context, size_t job, void *result)
{
	const struct question *q = context;
	struct buffer description = { 0 }, diagnosis = { 0 };
	struct texts *texts = result;

	q->task->ops->describe(q->task, &description);
	q->task->ops->diagnose(q->task, q->policy, q->rival, &diagnosis);
	snprintf(texts->description, sizeof(texts->description), "%s",
		 description.data);
	snprintf(texts->diagnosis, sizeof(texts->diagnosis), "%s",
		 diagnosis.data);
	buffer_free(&description);
	buffer_free(&diagnosis);
	return 0;
}

static void check_form(const char *text, size_t max_lines, size_t max_bytes)
{
	size_t lines = 0;

	for (const char *at = text; *at; at++)
		lines += *at == '\n';
	assert_in_range(lines, 1, max_lines);
	assert_in_range(strlen(text), 1, max_bytes);
	assert_int_equal(text[strlen(text) - 1], '\n');
	assert_lacks(text, "nan");
	assert_lacks(text, "inf");
}

/* In a sandboxed worker, as a search asks. */
static struct texts ask(const char *line, const struct compiled *policy,
			const char *rival)
{
	struct instance instance = instance_open(line);
	struct question question = { instance.task, policy->native, rival };
	struct pool pool = { .nr_jobs = 1,
			     .run = answer,
			     .context = &question,
			     .result_size = sizeof(struct texts),
			     .sandboxed = true };
	struct texts texts;

	assert_int_equal(pool_run(&pool, &texts, NULL), 0);
	instance_close(&instance);
	check_form(texts.description, 12, 2000);
	check_form(texts.diagnosis, 8, 1200);
	return texts;
}

static struct texts ask_cwnd(const char *line, const char *body)
{
	struct compiled policy = compiled_cwnd(body);
	struct texts texts = ask(line, &policy, "cubic");

	compiled_free(&policy);
	return texts;
}

static struct compiled compiled_seed(const char *task, const char *name)
{
	return compiled_from(seed_source(task, name), NULL);
}

static struct texts ask_seed(const char *line, const char *task,
			     const char *name, const char *rival)
{
	struct compiled policy = compiled_seed(task, name);
	struct texts texts = ask(line, &policy, rival);

	compiled_free(&policy);
	return texts;
}

static void assert_same(struct texts a, struct texts b)
{
	assert_string_equal(a.description, b.description);
	assert_string_equal(a.diagnosis, b.diagnosis);
}

static void assert_different(struct texts a, struct texts b)
{
	assert_string_not_equal(a.description, b.description);
	assert_string_not_equal(a.diagnosis, b.diagnosis);
}

/* 20 s of 12 Mbit/s, but from @from_ms on every other second has @low_mbps. */
static void write_link(const char *path, int from_ms, int low_mbps)
{
	struct buffer text = { 0 };

	for (int ms = 1; ms <= 20000; ms++)
		if (ms <= from_ms || (ms - 1) / 1000 % 2 || ms % 12 < low_mbps)
			buffer_printf(&text, "%d\n", ms);
	scratch_write(path, &text);
}

static void a_constant_link_is_described(void **state)
{
	struct texts texts = ask_cwnd(
		CC
		"--link 12mbit --loss 0.5% --cross cubic --delay-target 30ms",
		TINY_WINDOW);

	assert_contains(texts.description, "delay is above 30 ms");
	assert_contains(texts.description, "at most 55% of a link");
	assert_contains(texts.description, "beside a cubic flow; 0.5% of");
	assert_contains(texts.description, "; steady within a run.\n");
	assert_contains(texts.diagnosis, "yields too much to the cross flow");
}

static void outages_are_described_without_the_folder(void **state)
{
	struct texts texts;

	assert_int_equal(mkdir("private", 0700), 0);
	write_link("private/tunnel", 0, 0);
	texts = ask_cwnd(CC "--link private/tunnel", TINY_WINDOW);
	assert_contains(texts.description, "- tunnel: ");
	assert_contains(texts.description, "swings from 0.00 to ");
	assert_contains(texts.description, "outages of up to 1.0 s take 50.");
	assert_lacks(texts.description, "private");
}

static void a_tiny_window_is_named_with_its_worst_link(void **state)
{
	struct texts texts = ask_cwnd(CC "--link 3mbit,24mbit", TINY_WINDOW);

	assert_contains(texts.diagnosis, "\nWorst link 24mbit: ");
	assert_contains(texts.diagnosis, "\nThen 3mbit: ");
	assert_contains(texts.diagnosis, "throughput is under the floor");
	assert_contains(texts.diagnosis, "too little even on a steady link");
	assert_lacks(texts.diagnosis, "standing queue");
}

static void a_queue_is_a_fault_only_where_it_costs(void **state)
{
	struct compiled policy = compiled_cwnd("return 2000 * c->mss;");
	struct texts texts = ask(CC "--link 6mbit", &policy, "reno");

	assert_contains(texts.diagnosis, "reno's figures");
	assert_contains(texts.diagnosis, "standing queue");
	assert_contains(texts.diagnosis, "overflows the queue");
	assert_lacks(texts.diagnosis, "too little");
	texts = ask(CC "--link 6mbit --objective throughput", &policy, "reno");
	assert_lacks(texts.diagnosis, "standing queue");
	compiled_free(&policy);
}

static void the_moments_of_failure_are_named(void **state)
{
	struct texts texts;

	write_link("steps", 0, 3);
	texts = ask_cwnd(CC "--link steps --queue 200", "return 50 * c->mss;");
	assert_contains(texts.diagnosis, "queue builds after a drop");
	assert_lacks(texts.diagnosis, "slow to take up");
	texts = ask_cwnd(
		CC "--link steps --queue 200",
		"if (c->rtt_us > c->min_rtt_us * 3 / 2) return c->cwnd - c->acked / 2;\n"
		"return c->cwnd + 3 * c->mss * c->acked / c->cwnd;");
	assert_contains(texts.diagnosis, "slow to take up a rise");
	assert_contains(texts.diagnosis, "starts slowly");
}

static void other_kinds_of_search_are_told_of(void **state)
{
	struct compiled policy = compiled_cwnd(TINY_WINDOW);
	struct texts texts = ask(CC "--link 6mbit --on kernel", &policy,
				 "cubic");

	assert_contains(texts.description, "Training is 24 runs");
	assert_contains(texts.diagnosis, "too little");
	texts = ask(CC "--link 6mbit --flow-size 100kB", &policy, "cubic");
	assert_contains(texts.description, "Flows of 100kB");
	assert_contains(texts.diagnosis, "flow time");
	texts = ask("cc --link 1gbit --duration 20ms --objective -loss_rate",
		    &policy, "cubic");
	assert_contains(texts.description, "is -loss_rate.\n");
	compiled_free(&policy);
}

static void many_links_with_long_names_stay_short(void **state)
{
	struct buffer line = { 0 };
	struct texts texts;

	buffer_puts(&line, CC "--cross cubic");
	for (int i = 0; i < 8; i++) {
		char *name = xasprintf("%d%060d", i + 1, 0);

		name[1] = '_';
		write_link(name, 0, i);
		buffer_printf(&line, " --link %s", name);
		free(name);
	}
	texts = ask_seed(line.data, "cc", "vegas", "cubic");
	assert_contains(texts.description, "- the other links: ");
	/* The fifth is held out. */
	assert_lacks(texts.description, "5_");
	assert_lacks(texts.diagnosis, "5_");
	buffer_free(&line);
}

static void only_the_training_stretch_of_a_link_is_told_of(void **state)
{
	static const char *const lines[] = { CC "--link drive",
					     CC "--link drive --on kernel" };
	struct compiled policy = compiled_cwnd(TINY_WINDOW);

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		struct texts before;

		write_link("drive", 20000, 0);
		before = ask(lines[i], &policy, "cubic");
		write_link("drive", 12000, 0);
		assert_same(before, ask(lines[i], &policy, "cubic"));
		write_link("drive", 10000, 0);
		assert_different(before, ask(lines[i], &policy, "cubic"));
	}
	compiled_free(&policy);
}

static void a_loop_is_described_and_defeats_lru(void **state)
{
	struct texts texts = ask_seed("cache --trace loop_large --frames 64",
				      "cache", "lru", "lirs");

	assert_contains(texts.description, "pattern loop");
	assert_contains(texts.description,
			"100 objects, of which about 64 fit");
	assert_contains(texts.description, "1/4 to 1: 0%, 1 to 4: 100%");
	assert_contains(texts.diagnosis, "more misses than lirs");
	assert_contains(
		texts.diagnosis,
		"on objects with over 15 earlier requests and a reuse distance of 1 to 4.");
	assert_lacks(texts.diagnosis, "gains");
}

static void a_reuse_distance_of_1_just_fits(void **state)
{
	struct texts texts = ask_seed("queues --trace loop_small --frames 16",
				      "queues", "clock", "lru");

	assert_contains(texts.description, "1/4 to 1: 100%, 1 to 4: 0%");
	assert_contains(texts.diagnosis, "as many misses as lru");
	assert_contains(texts.diagnosis, "does no better");
}

static void a_policy_that_loses_nowhere_is_held_against_belady(void **state)
{
	struct texts texts = ask_seed("cache --trace mixed_random --frames 64",
				      "cache", "lfu", "fifo");

	assert_contains(texts.diagnosis, "fewer misses than fifo");
	assert_contains(texts.diagnosis, "It gains most");
	assert_contains(texts.diagnosis,
			"Belady, which knows the future, avoids");
}

/*
 * 10,000 requests for 500 objects, of which one in five is large. From request
 * @changed on, all are new, and larger still.
 */
static void write_trace(const char *path, u64 seed, int changed)
{
	struct rng rng = rng_for(seed, 0);
	struct buffer text = { 0 };

	buffer_puts(&text, "key,size\n");
	for (int i = 0; i < 10000; i++) {
		int key = (int)rng_below(&rng, 500);

		if (i < changed)
			buffer_printf(&text, "%d,%d\n", key,
				      key % 5 ? 100 : 10000);
		else
			buffer_printf(&text, "%d,12000\n", 1000 + i);
	}
	scratch_write(path, &text);
}

static void ignoring_size_loses_the_small_objects(void **state)
{
	struct compiled policy = compiled_seed("cache", "lru");
	struct texts texts;

	write_trace("web.csv", 1, 10000);
	texts = ask("cache --trace web.csv --capacity 200kB --mechanism heap",
		    &policy, "gdsf");
	assert_contains(texts.description, "held to PRIORITY_QUEUE");
	assert_contains(texts.description,
			"from 100B to 10kB; the median request is 100B");
	assert_contains(texts.diagnosis,
			"%) on objects of under 1/4 times the mean size");
	assert_contains(texts.diagnosis, "in mean sizes: under 1/4: +");
	assert_contains(texts.diagnosis, "; over 4: -");
	texts = ask("cache --trace web.csv --capacity 200kB --objective bytes",
		    &policy, "gdsf");
	assert_contains(texts.diagnosis, " missed bytes ");
	compiled_free(&policy);
}

static void the_worst_trace_is_named(void **state)
{
	struct texts texts = ask_seed(
		"cache --trace mixed_random,loop_large,locality_shift,loop_small --frames 64,80",
		"cache", "lru", "lirs");

	assert_contains(texts.description, "(3 cases of 6)");
	assert_lacks(texts.description, "loop_small");
	assert_contains(texts.diagnosis,
			"worst case is loop_large at a capacity of 80 ");
}

static void only_the_training_requests_are_told_of(void **state)
{
	const char *one = "cache --trace a.csv --capacity 50kB";
	const char *two = "cache --trace a.csv,b.csv --capacity 50kB";
	struct compiled policy = compiled_seed("cache", "gdsf");
	struct texts before;

	write_trace("a.csv", 1, 10000);
	before = ask(one, &policy, "lru");
	write_trace("a.csv", 1, 5600);
	assert_same(before, ask(one, &policy, "lru"));
	write_trace("a.csv", 1, 5000);
	assert_different(before, ask(one, &policy, "lru"));

	write_trace("a.csv", 1, 10000);
	write_trace("b.csv", 2, 10000);
	before = ask(two, &policy, "lru");
	write_trace("a.csv", 1, 7000);
	write_trace("b.csv", 3, 100);
	assert_same(before, ask(two, &policy, "lru"));
	compiled_free(&policy);
}

static void a_label_is_one_short_line_of_ascii(void **state)
{
	assert_string_equal(label_of("/home/me/a\nb\xc3\xa9.csv").text,
			    "a?b??.csv");
	assert_int_equal(
		strlen(label_of("0123456789012345678901234567890123456789")
			       .text),
		32);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_constant_link_is_described),
		cmocka_unit_test(outages_are_described_without_the_folder),
		cmocka_unit_test(a_tiny_window_is_named_with_its_worst_link),
		cmocka_unit_test(a_queue_is_a_fault_only_where_it_costs),
		cmocka_unit_test(the_moments_of_failure_are_named),
		cmocka_unit_test(other_kinds_of_search_are_told_of),
		cmocka_unit_test(many_links_with_long_names_stay_short),
		cmocka_unit_test(
			only_the_training_stretch_of_a_link_is_told_of),
		cmocka_unit_test(a_loop_is_described_and_defeats_lru),
		cmocka_unit_test(a_reuse_distance_of_1_just_fits),
		cmocka_unit_test(
			a_policy_that_loses_nowhere_is_held_against_belady),
		cmocka_unit_test(ignoring_size_loses_the_small_objects),
		cmocka_unit_test(the_worst_trace_is_named),
		cmocka_unit_test(only_the_training_requests_are_told_of),
		cmocka_unit_test(a_label_is_one_short_line_of_ascii),
	};

	return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
