// SPDX-License-Identifier: MIT
/* Real runs: the figures in their output, their scores and their verdict. */
#include <math.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"
#include "base/interval.h"
#include "base/random.h"
#include "search/ruling.h"
#include "tasks/tier/machine/machine.h"
#include "tests/support/test.h"

#define NUMBER "([0-9.]+)"
#define ROUNDS 3

static struct options options;
static struct task *task;

/* The machine need not have the nodes: that is only an obstacle. */
static int open_machine(const char *objective, const char *const *metrics)
{
	static const char *const fixed[][2] = {
		{ "on", "machine" },
		{ "near", "0" },
		{ "far", "1" },
		{ "fast", "25%" },
		{ OPTION_COMMAND, "true" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(fixed); i++)
		options_add(&options, fixed[i][0], fixed[i][1]);
	options_add(&options, "objective", objective);
	for (; *metrics; metrics++)
		options_add(&options, "metric", *metrics);
	return tier_task_ops.open(&tier_task_ops, &options, 1, &task);
}

#define OPEN(objective, ...) \
	open_machine(objective, (const char *[]){ __VA_ARGS__, NULL })

static int close_machine(void **state)
{
	if (task)
		task->ops->close(task);
	task = NULL;
	options_free(&options);
	options = (struct options){ 0 };
	return 0;
}

static int score_output(const char *text, size_t size, struct outcome *outcome)
{
	const struct tier_machine *machine = tier_machine_of(task->real);
	struct buffer output = { 0 };
	int fd = output_open(), err;

	assert_int_equal(fd_write_all(fd, text, size), 0);
	output_close(fd, &output);
	*outcome = (struct outcome){ .metrics[MACHINE_TIME] = 4 };
	err = figures_find(&machine->figures, &output,
			   &outcome->metrics[MACHINE_FIGURES]);
	buffer_free(&output);
	return err ?: tier_machine_score(machine, outcome);
}

static double score_of(const char *text)
{
	struct outcome outcome;

	return score_output(text, strlen(text), &outcome) ? NAN : outcome.score;
}

static void figures_make_the_score(void **state)
{
	assert_int_equal(OPEN("ops / p99 - time_s", "ops=^ops: " NUMBER "$",
			      "p99=p99=([0-9]{1,3}) (us|ms)"),
			 0);
	assert_between(score_of("p99=20 us\nops: 300\n"), 11, 11);
	/* The last match counts, whatever ends the lines. */
	assert_between(score_of("ops: 1\rops: 100\r\np99=10 ms\nno ops: 7"), 6,
		       6);
	assert_string_equal(task->objective, "time");
}

static void time_is_the_default(void **state)
{
	assert_int_equal(OPEN("time", "ops=" NUMBER), 0);
	assert_between(score_of("17"), -4, -4);
}

static void long_and_binary_output_is_read_from_its_end(void **state)
{
	static const char last[] = "ops -2.5e3";
	size_t size = 17 << 20;
	char *text = calloc(size, 1);
	struct outcome outcome;

	assert_int_equal(OPEN("ops", "ops=^ops (.*)"), 0);
	memcpy(text + size - sizeof(last), last, sizeof(last));
	assert_int_equal(score_output(text, size, &outcome), 0);
	assert_between(outcome.score, -2500, -2500);
	free(text);
}

static void bad_figures_are_errors(void **state)
{
	static const char *const cases[][2] = {
		{ "", "no line" },
		{ "ops\n12\n", "no line" },
		{ "ops 1,200\n", "\"1,200\" is not a number" },
		{ "ops \n", "is not a number" },
		{ "ops nan\n", "is not a number" },
		{ "ops 1e999\n", "is not a number" },
		{ "ops 0\n", "no finite value where time_s = 4" },
	};

	assert_int_equal(OPEN("log(ops)", "ops=ops[[:space:]](.*)"), 0);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_true(isnan(score_of(cases[i][0])));
		assert_contains(last_error(), cases[i][1]);
	}
}

static void bad_metrics_are_refused(void **state)
{
	static const char *const cases[][2] = {
		{ "ops", "is not NAME=REGEX" },
		{ "=(1)", "is not NAME=REGEX" },
		{ "9s=(1)", "cannot stand in a formula" },
		{ "a-b=(1)", "cannot stand in a formula" },
		{ "time_s=(1)", "is taken" },
		{ "first=(1)", "is taken" },
		{ "ops=(1", "as for grep -E" },
		{ "ops=[0-9]+", "put parentheses" },
		{ "ops=(\\d+)", "write [0-9]" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(OPEN("time", "first=(1)", cases[i][0]),
				 ERR_INPUT);
		assert_contains(last_error(), cases[i][1]);
		close_machine(state);
	}
}

static void margins_follow_the_table_of_t(void **state)
{
	static const struct {
		size_t count;
		double t;
	} table[] = { { 2, 12.706 },  { 3, 4.303 },  { 4, 3.182 },
		      { 5, 2.776 },   { 10, 2.262 }, { 31, 2.042 },
		      { 1000, 1.962 } };

	for (size_t i = 0; i < ARRAY_SIZE(table); i++) {
		struct sample sample = { 0 };

		/* One outlier of n gives a standard error of 1. */
		sample_add(&sample, 1e6 + (double)table[i].count);
		assert_true(isnan(sample_margin(&sample)));
		while (sample.count < table[i].count)
			sample_add(&sample, 1e6);
		assert_float_equal(sample_margin(&sample), table[i].t, 0.0006);
	}
}

static void intervals_hold_the_mean_19_times_in_20(void **state)
{
	struct rng rng = { 1 };
	int held = 0;

	for (int trial = 0; trial < 10000; trial++) {
		struct sample sample = { 0 };

		while (sample.count < 5)
			sample_add(&sample, 7 + 3 * rng_normal(&rng));
		held += fabs(sample.mean - 7) <= sample_margin(&sample);
	}
	assert_between(held, 9430, 9570);
}

/* Of run times: ours, then the rival's. */
static struct verdict rule(const double *times, size_t rounds)
{
	struct outcome outcomes[2 * ROUNDS] = { 0 };
	struct contest contest = { .nr_contenders = 2,
				   .repeats = rounds,
				   .nr_cases = 1,
				   .outcomes = outcomes };
	struct verdict verdict = { 0 };

	for (size_t i = 0; i < 2 * rounds; i++)
		outcomes[i].score = -times[i];
	verdict.ruling = rule_by_interval(task->real, &contest, 1, &verdict);
	return verdict;
}

static void a_win_needs_the_interval_above_zero(void **state)
{
	struct verdict verdict;

	assert_int_equal(OPEN("time", NULL), 0);
	/* The machine drifts by more than the lead, which pairing removes. */
	verdict = rule((double[]){ 9.1, 19, 28.9, 10, 20, 30 }, ROUNDS);
	assert_int_equal(verdict.ruling, RULING_WIN);
	assert_float_equal(verdict.least_gain, (1 - 0.2484) / 20, 1e-5);
	assert_float_equal(verdict.most_gain, (1 + 0.2484) / 20, 1e-5);

	verdict = rule((double[]){ 10, 20, 30, 9.1, 19, 28.9 }, ROUNDS);
	assert_int_equal(verdict.ruling, RULING_LOSS);
	verdict = rule((double[]){ 19.9, 19, 15, 20, 20, 20 }, ROUNDS);
	assert_int_equal(verdict.ruling, RULING_TIE);

	verdict = rule((double[]){ 1, 20 }, 1);
	assert_int_equal(verdict.ruling, RULING_TIE);
	assert_contains(buffer_text(&verdict.warnings), "raise --repeats");
	verdict_free(&verdict);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(figures_make_the_score,
					  close_machine),
		cmocka_unit_test_teardown(time_is_the_default, close_machine),
		cmocka_unit_test_teardown(
			long_and_binary_output_is_read_from_its_end,
			close_machine),
		cmocka_unit_test_teardown(bad_figures_are_errors,
					  close_machine),
		cmocka_unit_test(bad_metrics_are_refused),
		cmocka_unit_test(margins_follow_the_table_of_t),
		cmocka_unit_test(intervals_hold_the_mean_19_times_in_20),
		cmocka_unit_test_teardown(a_win_needs_the_interval_above_zero,
					  close_machine),
	};

	mute_errors(true);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
