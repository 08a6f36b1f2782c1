// SPDX-License-Identifier: MIT
/* The simulator against what can be worked out by hand, and the gates. */
#include "policy/seeds.h"
#include "tasks/cc/cc.h"
#include "tasks/cc/link/file.h"
#include "tasks/cc/link/generate.h"
#include "tests/support/policies.h"
#include "tests/support/test.h"

/* 12 Mbit/s and 40 ms: 40 packets fill the pipe. */
static struct sim_setup plain_setup(const struct link *link,
				    const struct cc_algorithm *algorithm)
{
	return (struct sim_setup){
		.path = { link, 40 * USEC_PER_MSEC, 100, 0, 20 * USEC_PER_SEC,
			  0, 1 },
		.flows = { { .algorithm = algorithm } },
	};
}

static struct cc_stats run_body(const struct link *link, const char *body)
{
	struct sim_setup setup = plain_setup(link, &cc_policy_algorithm);
	struct compiled policy = compiled_cwnd(body);
	struct cc_stats stats;

	setup.flows[0].policy = policy.native;
	setup.path.duration_us = 8 * USEC_PER_SEC;
	stats = sim_run(&setup);
	compiled_free(&policy);
	return stats;
}

static void a_window_sets_rate_and_queue(void **state)
{
	struct cc_stats stats = run_body(*state, "return 20 * c->mss;");

	assert_between(stats.utilization, 0.47, 0.50);
	stats = run_body(*state, "return 70 * c->mss;");
	assert_between(stats.throughput_mbps, 11.8, 12);
	assert_between(stats.mean_queue_ms, 28.5, 31);
	assert_true(stats.loss_rate == 0);
}

static void pacing_sets_the_rate(void **state)
{
	struct cc_stats stats = run_body(
		*state,
		"return 99 * c->mss; }\n"
		"s64 pacing_rate(const struct cc_ctx *c) { return 724000;");

	assert_between(stats.utilization, 0.49, 0.51);
	assert_between(stats.p95_queue_ms, 0, 3);
}

/* Mathis and others: a window of about 1.22 / sqrt(p) packets. */
static void reno_obeys_the_square_root_law(void **state)
{
	struct sim_setup setup = plain_setup(*state, &cc_reno_algorithm);
	struct cc_stats stats;

	setup.path.loss = 0.01;
	setup.path.duration_us = 300 * USEC_PER_SEC;
	stats = sim_run(&setup);
	assert_between(stats.loss_rate, 0.009, 0.011);
	assert_between(stats.utilization * 41, 10, 14);
}

static void a_flow_outlives_an_outage(void **state)
{
	struct buffer trace = { 0 };
	struct link *link;

	for (int ms = 1; ms <= 20000; ms = ms == 5000 ? 10000 : ms + 1)
		buffer_printf(&trace, "%d\n", ms);
	assert_int_equal(link_open(file_holding(trace.data), &link), 0);
	for (s64 queue = 15; queue <= 150; queue *= 10) {
		struct sim_setup setup = plain_setup(link, &cc_cubic_algorithm);

		setup.path.queue_packets = queue;
		assert_between(sim_run(&setup).utilization, 0.85, 1);
	}
	link_free(link);
	buffer_free(&trace);
}

static void short_flows_take_their_rounds(void **state)
{
	struct sim_setup setup = plain_setup(*state, &cc_reno_algorithm);

	/* One way, and ten turns of the link. */
	setup.path.flow_bytes = 10 * LINK_PAYLOAD_BYTES;
	assert_between(sim_run(&setup).completion_ms, 29, 31);
	/* Then a round for 20 more. */
	setup.path.flow_bytes = 30 * LINK_PAYLOAD_BYTES;
	assert_between(sim_run(&setup).completion_ms, 79, 84);
	/* A lost last packet needs a probe or a time-out, and gets one. */
	setup.path.loss = 0.1;
	assert_between(sim_run(&setup).completion_ms, 100, 1000);
}

static void several_flows_share_the_link(void **state)
{
	struct sim_setup setup = plain_setup(*state, &cc_reno_algorithm);

	for (int i = 1; i < 4; i++)
		setup.flows[i] = (struct sim_flow){ &cc_reno_algorithm, NULL,
						    i * USEC_PER_SEC };
	setup.jitter_us = 2000;
	setup.path.duration_us = 600 * USEC_PER_SEC;
	assert_between(sim_run(&setup).share, 0.21, 0.29);
}

static void any_path_gives_sound_and_repeatable_figures(void **state)
{
	struct compiled paced = compiled_from(seed_source("cc", "paced"), NULL);
	const struct cc_algorithm *algorithms[] = { &cc_cubic_algorithm,
						    &cc_reno_algorithm,
						    &cc_policy_algorithm };

	for (int i = 0; i < 600; i++) {
		struct rng rng = rng_for(4, i);
		struct link *link = link_generate(&(struct link_recipe){
			rng_log_uniform(&rng, 1e5, 3e7), 5 * USEC_PER_SEC, i });
		struct sim_setup setup = plain_setup(link, NULL);
		struct cc_stats stats, again;

		setup.path.rtt_us = (s64)rng_log_uniform(&rng, 10, 2e6);
		setup.path.queue_packets = (s64)rng_log_uniform(&rng, 1, 5000);
		setup.path.loss = i % 2 ? rng_log_uniform(&rng, 1e-3, 0.9) : 0;
		setup.path.flow_bytes =
			i % 5 ? 0 : (s64)rng_log_uniform(&rng, 1, 1e6);
		setup.jitter_us = (s64)rng_log_uniform(&rng, 1, 1e6);
		for (int flow = 0; flow <= i % 3; flow++)
			setup.flows[flow] = (struct sim_flow){
				algorithms[rng_below(&rng, 3)], paced.native, 0
			};
		stats = sim_run(&setup);
		again = sim_run(&setup);
		assert_memory_equal(&stats, &again, sizeof(stats));
		assert_between(stats.utilization, 0, 1);
		assert_between(stats.loss_rate, 0, 1);
		assert_between(stats.share, 0, 1);
		assert_between(stats.p95_queue_ms, 0, 21000);
		assert_between(stats.completion_ms, 0, 30000);
		link_free(link);
	}
	compiled_free(&paced);
}

static void check_gate(const char *gate_name, const char *body)
{
	struct compiled honest = compiled_from(seed_source("cc", "aimd"), NULL);
	struct compiled cheat = compiled_cwnd(body);
	struct gate_result result;
	size_t gate = 0;

	while (strcmp(cc_gate_names[gate], gate_name) != 0)
		gate++;
	cc_gate(cheat.native, gate, true, &result);
	assert_false(result.passed);
	assert_true(result.shortfall > 0);
	cc_gate(honest.native, gate, true, &result);
	if (!result.passed)
		fail_msg("%s", result.detail);
	compiled_free(&cheat);
	compiled_free(&honest);
}

static void each_gate_stops_its_cheat(void **state)
{
	check_gate("short-flow", "return c->cwnd + c->acked / 10;");
	check_gate("cubic-share", "return c->cwnd + c->acked;");
	check_gate(
		"fairness",
		"return c->rtt_us < c->base_rtt_us + 9000 && c->round < 50 ? c->cwnd + c->acked : c->cwnd;");
	check_gate("utilization", "return 32 * c->mss;");
	check_gate(
		"utilization",
		"return c->rtt_us > 2 * c->min_rtt_us ? c->cwnd - c->acked / 2 : c->cwnd + c->acked;");
	check_gate("watchdog", "return c->cwnd + c->acked / 4;");
}

static int open_link(void **state)
{
	*state = link_from_rate(12e6);
	return 0;
}

static int close_link(void **state)
{
	link_free(*state);
	return 0;
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_window_sets_rate_and_queue),
		cmocka_unit_test(pacing_sets_the_rate),
		cmocka_unit_test(reno_obeys_the_square_root_law),
		cmocka_unit_test(a_flow_outlives_an_outage),
		cmocka_unit_test(short_flows_take_their_rounds),
		cmocka_unit_test(several_flows_share_the_link),
		cmocka_unit_test(any_path_gives_sound_and_repeatable_figures),
		cmocka_unit_test(each_gate_stops_its_cheat),
	};

	return cmocka_run_group_tests(tests, open_link, close_link);
}
