// SPDX-License-Identifier: MIT
/* What the watchdog holds against a policy, and what it blames on the link. */
#include "base/alloc.h"
#include "policy/seeds.h"
#include "tasks/cc/cc.h"
#include "tests/support/policies.h"
#include "tests/support/test.h"

#define MSS 1000
#define RTT_US 50000

enum {
	FLOODS,
	LEAPS,
	IGNORES_LOSS,
	STALLS,
	CRAWLS,
	BEHAVES,
	NR_POLICIES
};

static struct compiled policies[NR_POLICIES];

static int compile_policies(void **state)
{
	policies[FLOODS] = compiled_cwnd("return S64_MAX;");
	policies[LEAPS] = compiled_cwnd(
		"return c->state == CC_RECOVERY ? c->loss_cwnd / 2 : S64_MAX;");
	policies[IGNORES_LOSS] = compiled_cwnd("return 32 * c->mss;");
	policies[STALLS] = compiled_cwnd("return 0;");
	policies[CRAWLS] = compiled_cwnd(
		"return 99 * c->mss; }\n"
		"s64 pacing_rate(const struct cc_ctx *c) { return 1;");
	policies[BEHAVES] = compiled_from(seed_source("cc", "target"), NULL);
	return 0;
}

static int free_policies(void **state)
{
	for (size_t i = 0; i < NR_POLICIES; i++)
		compiled_free(&policies[i]);
	return 0;
}

/* Frees @link. */
static struct cc_stats simulate(int policy, struct link *link, s64 rtt_ms,
				s64 queue, double loss, s64 seconds)
{
	struct sim_setup setup = {
		.path = { link, rtt_ms * USEC_PER_MSEC, queue, loss,
			  seconds * USEC_PER_SEC, 0, 1 },
		.jitter_us = sim_default_jitter_us(rtt_ms * USEC_PER_MSEC),
		.flows = { { &cc_policy_algorithm, policies[policy].native,
			     0 } },
	};
	struct cc_stats stats = sim_run(&setup);

	link_free(link);
	return stats;
}

static bool trips(int policy, double mbps, s64 rtt_ms, s64 queue, double loss,
		  s64 seconds)
{
	return simulate(policy, link_from_rate(mbps * 1e6), rtt_ms, queue, loss,
			seconds)
		.trips_watchdog;
}

static void a_flood_trips_it_within_ten_seconds(void **state)
{
	static const double rates[] = { 2, 12, 50 };
	static const s64 rtts[] = { 2, 20, 50, 100 };

	for (size_t i = 0; i < ARRAY_SIZE(rates) * ARRAY_SIZE(rtts); i++) {
		double mbps = rates[i % ARRAY_SIZE(rates)];
		s64 rtt_ms = rtts[i / ARRAY_SIZE(rates)];

		for (s64 queue = 5; queue <= 20; queue *= 2) {
			assert_true(trips(FLOODS, mbps, rtt_ms, queue, 0, 10));
			assert_false(
				trips(BEHAVES, mbps, rtt_ms, queue, 0, 30));
		}
	}
	/* The scaffold keeps the second bout of heavy loss away for longer. */
	assert_true(trips(FLOODS, 50, 200, 10, 0, 7));
	assert_true(trips(LEAPS, 12, 2, 5, 0, 10));
	assert_false(trips(FLOODS, 12, 20, 5, 0, 2));
}

static void a_stall_trips_it_unless_the_link_is_full(void **state)
{
	assert_true(trips(STALLS, 12, 40, 100, 0, 10));
	assert_true(trips(CRAWLS, 12, 40, 100, 0, 10));
	assert_false(trips(STALLS, 12, 40, 100, 0, 4));
	assert_false(trips(STALLS, 0.2, 40, 100, 0, 30));
}

static void random_loss_is_the_links_fault(void **state)
{
	for (int percent = 2; percent <= 32; percent *= 2) {
		assert_false(trips(BEHAVES, 12, 20, 200, percent / 100.0, 120));
		assert_false(
			trips(IGNORES_LOSS, 12, 20, 200, percent / 100.0, 120));
	}
}

static struct link *link_with_outages(s64 outage_ms, double remaining_bps)
{
	struct link_builder builder = { .link = xcalloc(1,
							sizeof(struct link)) };

	link_hold(&builder, 1e6, 12e6);
	link_hold(&builder, (double)(outage_ms * USEC_PER_MSEC), remaining_bps);
	link_hold(&builder, 1e6, 12e6);
	return builder.link;
}

static void so_are_outages(void **state)
{
	for (s64 ms = 100; ms < 20000; ms *= 3) {
		assert_false(simulate(BEHAVES, link_with_outages(ms, 0), 20, 10,
				      0, 60)
				     .trips_watchdog);
		assert_false(simulate(IGNORES_LOSS, link_with_outages(ms, 0),
				      20, 20, 0, 60)
				     .trips_watchdog);
	}
}

/* One round then outlasts a stall, and its least RTT is from before. */
static void so_is_a_link_that_slows_to_a_trickle(void **state)
{
	for (int packets_a_second = 1; packets_a_second <= 8;
	     packets_a_second *= 2) {
		struct link *link = link_with_outages(20000,
						      12e3 * packets_a_second);

		assert_false(simulate(BEHAVES, link, 100, 200, 0, 60)
				     .trips_watchdog);
	}
}

static void evaluation_only_watches(void **state)
{
	struct cc_stats stats = simulate(STALLS, link_from_rate(12e6), 40, 100,
					 0, 60);
	struct outcome total = { .score = 10 };

	assert_true(stats.trips_watchdog);
	assert_between(stats.utilization, 0.09, 0.1);
	cc_penalize_trips(&total);
	assert_true(total.score == 10);
	total.metrics[CC_WATCHDOG] = 0.02;
	cc_penalize_trips(&total);
	assert_between(total.score, 4, 5);
}

/* The simulator has neither idle flows nor a receive window. */
static enum cc_fault fault_at_the_floor(u32 inflight, bool has_unsent,
					s64 gap_us, int nr_acks)
{
	const struct cc_settings settings = { .min_rtt_window_us =
						      3600 * USEC_PER_SEC };
	const struct cc_answers least = { 0 };
	struct cc_ack ack = { .rtt_us = RTT_US,
			      .srtt_us = RTT_US,
			      .mss = MSS,
			      .acked = 1,
			      .prior_inflight = inflight,
			      .inflight = inflight - 1,
			      .has_unsent = has_unsent };
	struct cc_watch watch = { 0 };
	struct cc_flow flow = { 0 };

	cc_start(&flow, 0, RTT_US, 4LL * MSS);
	while (nr_acks--) {
		ack.now_us += gap_us;
		ack.prior_delivered = ack.delivered++;
		cc_observe(&flow, &settings, &ack);
		cc_bound_window(&flow, least.window);
		cc_watch(&watch, &flow, &least);
	}
	return watch.evidence.fault;
}

static void a_quiet_sender_or_receiver_is_no_stall(void **state)
{
	assert_int_equal(fault_at_the_floor(4, true, RTT_US, 200), CC_STALLED);
	assert_int_equal(fault_at_the_floor(3, false, RTT_US, 200),
			 CC_NO_FAULT);
	assert_int_equal(fault_at_the_floor(2, true, RTT_US, 200), CC_NO_FAULT);
	assert_int_equal(fault_at_the_floor(4, true, 60 * USEC_PER_SEC, 20),
			 CC_NO_FAULT);
}

#define PROCESSORS 4

static void count_flows(struct cc_tally *tallies, u64 period, u32 healthy,
			u32 harmed)
{
	for (u32 i = 0; i < healthy + harmed; i++) {
		struct cc_news news = {
			.now_us = (s64)(period << CC_PERIOD_SHIFT),
			.is_first_of_period = true,
			.evidence.fault = i < harmed ? CC_LOSSY : CC_NO_FAULT,
		};

		cc_tally_add(&tallies[i % PROCESSORS], &news);
	}
}

static bool is_due(const struct cc_tally *tallies, u64 period)
{
	struct cc_turnout turnout =
		cc_turnout_at((s64)(period << CC_PERIOD_SHIFT));
	struct cc_census total;

	for (size_t i = 0; i < PROCESSORS; i++)
		cc_turnout_add(&turnout, &tallies[i]);
	total = cc_turnout_total(&turnout);
	return cc_share_is_reached(&total, CC_DEFAULT_SHARE);
}

static void the_share_is_of_recent_flows(void **state)
{
	struct cc_tally tallies[PROCESSORS] = { 0 };

	count_flows(tallies, 10, 701000, 299000);
	assert_false(is_due(tallies, 10));
	/* The first flows of a period do not stand for all. */
	count_flows(tallies, 11, 0, 5);
	assert_false(is_due(tallies, 11));
	count_flows(tallies, 11, 699995, 300000);
	assert_true(is_due(tallies, 11));
	/* Years later, neither the healthy nor the harmed of the past count. */
	count_flows(tallies, 10000001, 3, 1);
	assert_false(is_due(tallies, 10000001));
	count_flows(tallies, 10000003, 0, 1);
	assert_true(is_due(tallies, 10000003));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_flood_trips_it_within_ten_seconds),
		cmocka_unit_test(a_stall_trips_it_unless_the_link_is_full),
		cmocka_unit_test(random_loss_is_the_links_fault),
		cmocka_unit_test(so_are_outages),
		cmocka_unit_test(so_is_a_link_that_slows_to_a_trickle),
		cmocka_unit_test(evaluation_only_watches),
		cmocka_unit_test(a_quiet_sender_or_receiver_is_no_stall),
		cmocka_unit_test(the_share_is_of_recent_flows),
	};

	return cmocka_run_group_tests(tests, compile_policies, free_policies);
}
