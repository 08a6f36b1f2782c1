// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <net/if.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/file.h"
#include "base/interrupt.h"
#include "base/netns.h"
#include "base/pool.h"
#include "base/process.h"
#include "tasks/cc/testbed/testbed.h"
#include "tasks/cc/testbed/tally.h"
#include "tests/support/test.h"

#define MSEC USEC_PER_MSEC
#define ATTEMPTS 3

static struct link_slot every_ms = { MSEC, 1 };
static const struct link link_12mbit = { &every_ms, 1, MSEC, 1 };

static enum emulator builtin = EMULATOR_BUILTIN, mahimahi = EMULATOR_MAHIMAHI;
static int own_netns = -1;

static int use_algorithm(const void *name, int fd)
{
	if (setsockopt(fd, IPPROTO_TCP, TCP_CONGESTION, name, strlen(name)))
		return fail_rejected("no algorithm %s", (const char *)name);
	return 0;
}

/* Reno on 12 Mbit/s, with a queue that it can keep from draining. */
static struct testbed_trial plain_trial(void **state)
{
	enum emulator emulator = *(enum emulator *)*state;

	if (!testbed_usable())
		skip_without("root");
	if (emulator == EMULATOR_MAHIMAHI && !testbed_has_mahimahi())
		skip_without("mahimahi");
	return (struct testbed_trial){
		.path = { .link = &link_12mbit,
			  .rtt_us = 20 * MSEC,
			  .queue_packets = 40,
			  .duration_us = 1000 * MSEC },
		.emulator = emulator,
		.sender = { .configure = use_algorithm, .context = "reno" },
	};
}

/* A busy machine may well hinder a trial, but not every time. */
static struct testbed_result run_expecting(const struct testbed_trial *trial,
					   enum hindrance hindrance)
{
	struct testbed_result result;

	for (int i = 0; i < ATTEMPTS; i++) {
		assert_int_equal(testbed_run(trial, &result), 0);
		if (result.hindrance == hindrance)
			break;
	}
	assert_int_equal(result.hindrance, hindrance);
	return result;
}

static struct cc_stats measure(const struct testbed_trial *trial)
{
	return run_expecting(trial, HINDRANCE_NONE).stats;
}

static void tally_counts_only_its_window(void **state)
{
	static struct tally tally = { .duration_us = 100 * MSEC,
				      .opportunities = 200 };
	struct cc_stats stats;

	tally_arrival(&tally, 0, 60, true);
	for (int ms = 1; ms <= 150; ms++) {
		tally_arrival(&tally, (499 + ms) * MSEC, 1500, ms % 10 == 0);
		tally_departure(&tally, (500 + ms) * MSEC, 1500, ms * MSEC);
	}
	stats = tally_stats(&tally);
	assert_float_equal(stats.utilization, 0.5, 1e-6);
	assert_float_equal(stats.throughput_mbps, 12, 1e-6);
	assert_float_equal(stats.mean_queue_ms, 50.5, 1e-6);
	assert_float_equal(stats.p95_queue_ms, 95, 1e-6);
	assert_float_equal(stats.loss_rate, 0.1, 1e-6);
}

static void fills_the_link_and_its_queue(void **state)
{
	struct testbed_trial trial = plain_trial(state);
	struct cc_stats stats = measure(&trial);

	assert_between(stats.utilization, 0.8, 1);
	assert_between(stats.throughput_mbps, 9.6, 12.01);
	assert_between(stats.mean_queue_ms, 10, 40);
	assert_between(stats.p95_queue_ms, 30, 41);
	assert_between(stats.loss_rate, 0.001, 0.2);
	assert_between(stats.share, 1, 1);
	assert_between(stats.completion_ms, 0, 0);
}

static void follows_a_trace(void **state)
{
	struct link_slot bursts[] = { { 50 * MSEC, 20 }, { 100 * MSEC, 5 } };
	struct link link = { bursts, ARRAY_SIZE(bursts), 100 * MSEC, 25 };
	struct testbed_trial trial = plain_trial(state);
	struct cc_stats stats;

	trial.path.link = &link;
	trial.path.queue_packets = 1000;
	stats = measure(&trial);
	assert_between(stats.throughput_mbps, 2.4, 3.01);
	assert_between(stats.utilization, 0.8, 1);
	assert_between(stats.loss_rate, 0, 0);
}

/* 20 packets: the initial window, and the rest a round trip later. */
static void times_short_flows(void **state)
{
	struct testbed_trial trial = plain_trial(state);
	struct cc_stats stats;

	trial.path.rtt_us = 61 * MSEC;
	trial.path.flow_bytes = 20 * LINK_PAYLOAD_BYTES;
	stats = measure(&trial);
	assert_between(stats.completion_ms, 90, 130);
	assert_between(stats.utilization, 3 * 0.02, 8 * 0.02);
}

static void counts_a_flow_that_is_cut_short(void **state)
{
	struct testbed_trial trial = plain_trial(state);

	trial.path.duration_us = 300 * MSEC;
	trial.path.flow_bytes = 100000000;
	assert_between(measure(&trial).completion_ms, 300, 500);
}

static void loses_packets_at_random(void **state)
{
	struct testbed_trial trial = plain_trial(state);

	trial.path.rtt_us = 4 * MSEC;
	trial.path.queue_packets = 10000;
	trial.path.loss = 0.03;
	trial.path.duration_us = 1500 * MSEC;
	assert_between(measure(&trial).loss_rate, 0.01, 0.09);
}

static void shares_with_a_cross_flow(void **state)
{
	struct testbed_trial trial = plain_trial(state);
	struct cc_stats stats;

	trial.cross = trial.sender;
	trial.path.duration_us = 1500 * MSEC;
	stats = measure(&trial);
	assert_between(stats.share, 0.15, 0.85);
	assert_between(stats.utilization / stats.share, 0.8, 1.01);
	assert_between(stats.throughput_mbps / stats.share, 9.6, 12.01);
}

static void assert_delivers_nothing(const struct testbed_trial *trial)
{
	s64 start_us = clock_us();
	struct testbed_result result;

	assert_int_equal(testbed_run(trial, &result), 0);
	assert_between(clock_us() - start_us, 0, 10 * USEC_PER_SEC);
	assert_between(result.stats.utilization, 0, 0);
	assert_between(result.stats.throughput_mbps, 0, 0);
	assert_between(result.stats.mean_queue_ms, 0, 0);
	assert_between(result.stats.p95_queue_ms, 0, 0);
	assert_between(result.stats.loss_rate, 0, 0);
}

static void survives_a_link_that_dies_after_the_handshake(void **state)
{
	struct link_slot slots[] = { { 300 * MSEC, 1 }, { 60000 * MSEC, 1 } };
	struct link link = { slots, ARRAY_SIZE(slots), 60000 * MSEC, 2 };
	struct testbed_trial trial = plain_trial(state);

	trial.path.link = &link;
	trial.path.duration_us = 300 * MSEC;
	assert_delivers_nothing(&trial);
}

static void survives_a_link_that_never_connects(void **state)
{
	struct link_slot slot = { 60000 * MSEC, 1 };
	struct link link = { &slot, 1, slot.at_us, 1 };
	struct testbed_trial trial = plain_trial(state);

	trial.path.link = &link;
	assert_delivers_nothing(&trial);
}

/* Both answers arrive long before the first slot, and the queue holds one. */
static void survives_a_lost_syn_ack(void **state)
{
	struct link_slot slot = { 100 * MSEC, 10 };
	struct link link = { &slot, 1, slot.at_us, 10 };
	struct testbed_trial trial = plain_trial(state);
	struct testbed_result result;

	trial.cross = trial.sender;
	trial.path.link = &link;
	trial.path.queue_packets = 1;
	trial.path.duration_us = 300 * MSEC;
	assert_int_equal(testbed_run(&trial, &result), 0);
	assert_between(result.stats.loss_rate, 0.1, 1);
}

static void flags_a_link_too_fast_to_emulate(void **state)
{
	struct link_slot slot = { MSEC, 2000 };
	struct link link = { &slot, 1, slot.at_us, slot.packets };
	struct testbed_trial trial = plain_trial(state);

	trial.path.link = &link;
	trial.path.rtt_us = 2 * MSEC;
	trial.path.queue_packets = 10000;
	trial.path.duration_us = 700 * MSEC;
	run_expecting(&trial, HINDRANCE_EMULATOR);
}

static int use_small_buffer(const void *name, int fd)
{
	int bytes = 30000;

	setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &bytes, sizeof(bytes));
	return use_algorithm(name, fd);
}

static void flags_small_socket_buffers(void **state)
{
	struct testbed_trial trial = plain_trial(state);

	trial.sender.configure = use_small_buffer;
	trial.path.rtt_us = 100 * MSEC;
	trial.path.queue_packets = 1000;
	trial.path.duration_us = 2000 * MSEC;
	run_expecting(&trial, HINDRANCE_SOCKET_BUFFERS);
}

static void makes_round_trips_under_a_millisecond(void **state)
{
	struct link_slot slot = { 10, 1 };
	struct link link = { &slot, 1, slot.at_us, 1 };
	struct testbed_trial trial = plain_trial(state);
	struct testbed_result result;
	int tries = 30;

	trial.path.link = &link;
	trial.path.rtt_us = 600;
	trial.path.flow_bytes = 1000;
	trial.path.duration_us = 300 * MSEC;
	/* Other work can only add to it, so one undisturbed run is proof. */
	do
		assert_int_equal(testbed_run(&trial, &result), 0);
	while (result.stats.completion_ms > 0.95 && --tries);
	assert_between(result.stats.completion_ms, 0.3, 0.95);
}

static void refuses_round_trips_under_a_millisecond(void **state)
{
	struct testbed_trial trial = plain_trial(state);
	struct testbed_result result;

	trial.path.rtt_us = 600;
	assert_int_equal(testbed_run(&trial, &result), ERR_INPUT);
	assert_contains(last_error(), "--emulator builtin");
}

static void names_the_installer(void **state)
{
	struct testbed_trial trial = plain_trial(state);
	struct testbed_result result;
	char chosen[PATH_MAX];
	int err;

	snprintf(chosen, sizeof(chosen), "%s", getenv("WHET_MAHIMAHI") ?: "");
	setenv("WHET_MAHIMAHI", "/nonexistent", true);
	trial.emulator = EMULATOR_MAHIMAHI;
	err = testbed_run(&trial, &result);
	setenv("WHET_MAHIMAHI", chosen, true);
	assert_int_equal(err, ERR_MACHINE);
	assert_contains(last_error(), "scripts/install-mahimahi");
}

static void passes_on_the_error_of_configure(void **state)
{
	struct testbed_trial trial = plain_trial(state);
	struct testbed_result result;

	trial.sender.context = "absent";
	assert_int_equal(testbed_run(&trial, &result), ERR_REJECTED);
	assert_string_equal(last_error(), "no algorithm absent");
}

static int interrupt(const void *context, int fd)
{
	interrupt_catch();
	raise(SIGINT);
	return 0;
}

static void stops_when_interrupted(void **state)
{
	struct testbed_trial trial = plain_trial(state);
	struct testbed_result result;

	trial.sender.configure = interrupt;
	assert_int_equal(testbed_run(&trial, &result), ERR_MACHINE);
	assert_string_equal(last_error(), "interrupted");
}

static int run_job(void *trials, size_t job, void *result)
{
	return testbed_run((struct testbed_trial *)trials + job, result);
}

static void runs_two_at_once(void **state)
{
	struct testbed_trial trials[] = { plain_trial(state),
					  plain_trial(state) };
	struct link_slot slot = { 2 * MSEC, 1 };
	struct link link_6mbit = { &slot, 1, slot.at_us, 1 };
	struct testbed_result results[2];
	struct pool pool = {
		.nr_jobs = 2,
		.workers = 2,
		.run = run_job,
		.context = trials,
		.result_size = sizeof(results[0]),
	};

	trials[1].path.link = &link_6mbit;
	assert_int_equal(pool_run(&pool, results, NULL), 0);
	assert_between(results[0].stats.throughput_mbps, 8, 12.01);
	assert_between(results[1].stats.throughput_mbps, 4, 6.01);
}

/* A veth pair from the sender's namespace to ours lasts as long as both do. */
static int plant_witness(const void *name, int fd)
{
	char command[128];

	snprintf(
		command, sizeof(command),
		"ip link add inside type veth peer name witness netns /proc/self/fd/%d",
		dup(own_netns));
	return system(command) ? fail_machine("%s failed", command) :
				 use_algorithm(name, fd);
}

static bool await_witness(bool present)
{
	for (int i = 0; i < 1000; i++) {
		if (!!if_nametoindex("witness") == present)
			return true;
		usleep(10 * MSEC);
	}
	return false;
}

static char *surroundings(void)
{
	struct buffer text = { 0 };

	assert_int_equal(file_read("/proc/self/mounts", 1 << 20, &text), 0);
	assert_int_equal(file_read("/proc/sys/net/ipv4/tcp_no_metrics_save",
				   1 << 20, &text),
			 0);
	return buffer_take(&text);
}

static void leaves_nothing_after_sigkill(void **state)
{
	struct testbed_trial trial = plain_trial(state);
	char *before = surroundings(), *after;
	struct pollfd all_gone = { 0 };
	struct testbed_result result;
	int lifeline[2];
	pid_t pid;

	trial.sender.configure = plant_witness;
	trial.path.duration_us = 60 * USEC_PER_SEC;
	/* Every descendant inherits the end for writing. */
	assert_int_equal(pipe(lifeline), 0);
	pid = fork_tied();
	if (!pid)
		_exit(-testbed_run(&trial, &result));
	assert_true(pid > 0);
	close(lifeline[1]);
	all_gone.fd = lifeline[0];
	assert_true(await_witness(true));
	assert_int_equal(poll(&all_gone, 1, 600), 0);

	kill(pid, SIGKILL);
	waitpid(pid, NULL, 0);
	assert_int_equal(poll(&all_gone, 1, 10000), 1);
	assert_true(await_witness(false));
	after = surroundings();
	assert_string_equal(before, after);
	close(lifeline[0]);
	free(before);
	free(after);
}

static int enter_own_netns(void **state)
{
	mute_errors(true);
	if (!testbed_usable())
		return 0;
	own_netns = netns_create();
	return own_netns < 0;
}

#define ON(emulator, test)                                             \
	{                                                              \
		.name = #test " (" #emulator ")", .test_func = (test), \
		.initial_state = &(emulator)                           \
	}
#define ON_BOTH(test) ON(builtin, test), ON(mahimahi, test)

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(tally_counts_only_its_window),
		ON_BOTH(fills_the_link_and_its_queue),
		ON_BOTH(follows_a_trace),
		ON_BOTH(times_short_flows),
		ON(builtin, counts_a_flow_that_is_cut_short),
		ON_BOTH(loses_packets_at_random),
		ON_BOTH(shares_with_a_cross_flow),
		ON_BOTH(survives_a_link_that_dies_after_the_handshake),
		ON(builtin, survives_a_link_that_never_connects),
		ON(builtin, survives_a_lost_syn_ack),
		ON_BOTH(flags_a_link_too_fast_to_emulate),
		ON(builtin, flags_small_socket_buffers),
		ON(builtin, makes_round_trips_under_a_millisecond),
		ON(mahimahi, refuses_round_trips_under_a_millisecond),
		ON(builtin, names_the_installer),
		ON(builtin, passes_on_the_error_of_configure),
		ON(builtin, stops_when_interrupted),
		ON_BOTH(runs_two_at_once),
		ON_BOTH(leaves_nothing_after_sigkill),
	};

	return cmocka_run_group_tests(tests, enter_own_netns, NULL);
}
