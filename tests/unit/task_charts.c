// SPDX-License-Identifier: MIT
/* The tasks' charts, against the figures that their simulators report. */
#include <math.h>

#include "policy/seeds.h"
#include "tasks/cc/cc.h"
#include "tasks/chart.h"
#include "tests/support/policies.h"
#include "tests/support/tasks.h"
#include "tests/support/test.h"

#define assert_near(value, wanted, share)               \
	assert_between(value, (wanted) * (1 - (share)), \
		       (wanted) * (1 + (share)))

struct picture {
	cJSON *charts;
	/* Of the winner, on the first held-out case. */
	struct outcome outcome;
	const struct task_ops *ops;
};

/* The winner is the seed @name. */
static struct picture draw(const char *line, const char *name,
			   const char *rival)
{
	struct instance instance = instance_open(line);
	const struct task_ops *ops = instance.task->ops;
	struct compiled winner = compiled_from(seed_source(ops->name, name),
					       NULL);
	struct contender contenders[] = {
		{ .name = "best.c", .policy = winner.native }, { .name = rival }
	};
	struct picture picture = { .charts = cJSON_CreateArray(), .ops = ops };

	assert_int_equal(
		ops->chart(instance.task, contenders, 2, picture.charts), 0);
	ops->simulate(instance.task, contenders, PART_HELD_OUT, 0, 0,
		      &picture.outcome);
	compiled_free(&winner);
	instance_close(&instance);
	return picture;
}

static double metric(const struct picture *picture, const char *name)
{
	for (size_t i = 0; i < picture->ops->nr_metrics; i++)
		if (!strcmp(picture->ops->metrics[i].name, name))
			return picture->outcome.metrics[i];
	return NAN;
}

static cJSON *member(const struct picture *picture, int chart, const char *name)
{
	return cJSON_GetObjectItem(cJSON_GetArrayItem(picture->charts, chart),
				   name);
}

/* NULL if there is no such series. */
static cJSON *points_of(const struct picture *picture, int chart,
			const char *name)
{
	cJSON *all = member(picture, chart, "series"), *series;

	cJSON_ArrayForEach(series, all)
		if (!strcmp(cJSON_GetObjectItem(series, "name")->valuestring,
			    name))
			return cJSON_GetObjectItem(series, "points");
	return NULL;
}

static double coordinate(const cJSON *points, int index, int axis)
{
	return cJSON_GetNumberValue(
		cJSON_GetArrayItem(cJSON_GetArrayItem(points, index), axis));
}

static double mean_y(const cJSON *points)
{
	int count = cJSON_GetArraySize(points);
	double sum = 0;

	for (int i = 0; i < count; i++)
		sum += coordinate(points, i, 1);
	return sum / count;
}

static void the_builder_keeps_to_the_contract(void **state)
{
	cJSON *charts = cJSON_CreateArray();
	cJSON *chart = chart_add(charts, "T", "N",
				 (struct chart_axis){ "X", true },
				 (struct chart_axis){ "Y", false });
	cJSON *line = chart_add_line(chart, "a");
	char *text;

	chart_add_point(line, 1, 1 / 3.0);
	chart_add_point(line, 2, NAN);
	chart_add_backdrop(chart, "b");
	text = cJSON_PrintUnformatted(charts);
	assert_string_equal(
		text,
		"[{\"title\":\"T\",\"note\":\"N\",\"x\":{\"label\":\"X\",\"log\":true},"
		"\"y\":{\"label\":\"Y\",\"log\":false},\"series\":["
		"{\"name\":\"a\",\"points\":[[1,0.33333]],\"is_backdrop\":false},"
		"{\"name\":\"b\",\"points\":[],\"is_backdrop\":true}]}]");
	free(text);
	cJSON_Delete(charts);
}

static void a_time_line_counts_every_packet_and_changes_nothing(void **state)
{
	struct link *link = link_from_rate(12e6);

	for (int variant = 0; variant < 8; variant++) {
		struct sim_setup setup = {
			.path = { link, 40 * USEC_PER_MSEC,
				  variant & 1 ? 3 : 100, 0.002,
				  8 * USEC_PER_SEC, variant & 2 ? 200000 : 0,
				  1 },
			.flows = { { .algorithm = &cc_cubic_algorithm },
				   { .algorithm = variant & 4 ?
							  &cc_reno_algorithm :
							  NULL } },
		};
		struct cc_stats plain = sim_run(&setup), recorded;
		struct timeline_bin sum = { 0 };
		struct timeline timeline;

		setup.timeline = &timeline;
		recorded = sim_run(&setup);
		for (size_t i = 0; i < timeline.nr_bins; i++) {
			assert_between(timeline.bins[i].delivered, 0,
				       timeline.bins[i].capacity);
			sum.capacity += timeline.bins[i].capacity;
			sum.delivered += timeline.bins[i].delivered;
			sum.queued_us += timeline.bins[i].queued_us;
		}
		assert_memory_equal(&plain, &recorded, sizeof(plain));
		assert_near(sum.delivered / sum.capacity, plain.utilization,
			    1e-9);
		assert_near(sum.queued_us / sum.delivered / USEC_PER_MSEC,
			    plain.mean_queue_ms, 1e-9);
	}
	link_free(link);
}

static void time_lines_show_the_held_out_run(void **state)
{
	struct picture p = draw("cc --link 6mbit", "vegas", "cubic");
	double mbps = metric(&p, "throughput_mbps");

	assert_in_range(cJSON_GetArraySize(points_of(&p, 0, "best.c")), 150,
			300);
	assert_near(mean_y(points_of(&p, 0, "best.c")), mbps, 0.01);
	assert_near(mean_y(points_of(&p, 0, "capacity")),
		    mbps / metric(&p, p.ops->trade_off[1]), 0.01);
	assert_near(mean_y(points_of(&p, 1, "best.c")),
		    metric(&p, p.ops->trade_off[0]), 0.05);
	assert_true(mean_y(points_of(&p, 1, "cubic")) >
		    2 * mean_y(points_of(&p, 1, "best.c")));
	cJSON_Delete(p.charts);
}

static void what_a_time_line_leaves_out_is_noted(void **state)
{
	struct picture p = draw("cc --link 2mbit --duration 70s", "aimd",
				"bbr");

	assert_null(points_of(&p, 0, "bbr"));
	assert_contains(
		member(&p, 0, "note")->valuestring,
		"Only the start of the run is drawn. The simulator has no bbr.");
	assert_between(coordinate(points_of(&p, 0, "best.c"), 299, 0), 59, 60);
	cJSON_Delete(p.charts);
}

static void a_curve_passes_through_the_verdicts_figure(void **state)
{
	struct picture p = draw("queues --trace mixed_random --frames 64",
				"s3fifo", "belady");
	const cJSON *ours = points_of(&p, 0, "best.c"),
		    *bound = points_of(&p, 0, "belady");

	assert_int_equal(cJSON_GetArraySize(p.charts), 1);
	assert_int_equal(cJSON_GetArraySize(ours), 6);
	for (int i = 0; i < 6; i++) {
		assert_int_equal(coordinate(ours, i, 0), 8 << i);
		assert_true(coordinate(bound, i, 1) < coordinate(ours, i, 1));
	}
	assert_near(coordinate(ours, 3, 1),
		    100 * metric(&p, p.ops->trade_off[0]), 1e-4);
	cJSON_Delete(p.charts);
}

static void a_curve_has_no_empty_cache_and_ends_where_all_fit(void **state)
{
	struct picture p = draw("cache --trace loop_small --frames 4", "lru",
				"fifo");
	char *text = cJSON_PrintUnformatted(points_of(&p, 0, "best.c"));

	assert_string_equal(text, "[[1,100],[2,100],[4,100],[8,100],[16,0]]");
	free(text);
	cJSON_Delete(p.charts);
}

static void a_long_trace_is_sampled_or_cut_and_says_so(void **state)
{
	struct rng rng = rng_for(1, 0);
	struct buffer keys = { 0 };
	struct picture p;

	for (int i = 0; i < 400000; i++)
		buffer_printf(&keys, "%d\n", (int)rng_below(&rng, 10000));
	scratch_write("long.txt", &keys);
	p = draw("queues --trace long.txt --frames 2000", "clock", "fifo");
	assert_contains(member(&p, 0, "note")->valuestring, "One key in 2 ");
	assert_int_equal(coordinate(points_of(&p, 0, "fifo"), 3, 0), 2000);
	assert_near(coordinate(points_of(&p, 0, "fifo"), 3, 1), 80, 0.02);
	cJSON_Delete(p.charts);
	p = draw("queues --trace long.txt --frames 2", "clock", "fifo");
	assert_contains(member(&p, 0, "note")->valuestring,
			"Only the last 300000 requests");
	cJSON_Delete(p.charts);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_builder_keeps_to_the_contract),
		cmocka_unit_test(
			a_time_line_counts_every_packet_and_changes_nothing),
		cmocka_unit_test(time_lines_show_the_held_out_run),
		cmocka_unit_test(what_a_time_line_leaves_out_is_noted),
		cmocka_unit_test(a_curve_passes_through_the_verdicts_figure),
		cmocka_unit_test(
			a_curve_has_no_empty_cache_and_ends_where_all_fit),
		cmocka_unit_test(a_long_trace_is_sampled_or_cut_and_says_so),
	};

	return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
