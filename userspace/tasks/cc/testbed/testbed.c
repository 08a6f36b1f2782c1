// SPDX-License-Identifier: MIT
#include "base/clock.h"
#include "base/error.h"
#include "base/netns.h"
#include "tasks/cc/testbed/emulator.h"
#include "tasks/cc/testbed/testbed.h"
#include "tasks/cc/testbed/flows.h"
#include "tasks/cc/testbed/jail.h"

/* Busier than this, a process is a queue of its own, and delays packets. */
#define MAX_BUSY 0.6
/* Buffers grow with the flow, and may lag behind it for a moment. */
#define MAX_BUFFER_LIMITED 0.1
#define FULL_UTILIZATION 0.95

static const struct emulator_ops *const emulators[] = {
	[EMULATOR_MAHIMAHI] = &mahimahi_emulator,
	[EMULATOR_BUILTIN] = &tun_emulator,
};

struct testbed {
	const struct emulator_ops *emulator;
	void *emulator_state;
	struct network network;
	struct flows flows;
	s64 opened_us;
};

/* The listeners come first: configure() may be slow, and a trace won't wait. */
static int testbed_open(struct testbed *testbed,
			const struct testbed_trial *trial)
{
	struct network *network = &testbed->network;
	int err;

	testbed->opened_us = clock_us();
	testbed->emulator = emulators[trial->emulator];
	testbed->emulator_state = jail_share(testbed->emulator->state_size);
	if (!testbed->emulator_state)
		return ERR_MACHINE;
	network->path = &trial->path;
	err = network_create_host(network);
	err = err ?: flows_listen(&testbed->flows, trial);
	if (err)
		return err;
	jail_hurry();
	err = testbed->emulator->start(testbed->emulator_state, network);
	return err ?: network_lengthen_queues(network);
}

static int check_overload(const struct testbed *testbed, bool *overloaded)
{
	double busy = ratio(jail_busiest_us(), clock_us() - testbed->opened_us);
	u64 drops;
	int err = network_count_drops(&testbed->network, &drops);

	*overloaded = busy > MAX_BUSY || drops;
	return err;
}

/* A flow that fills the link and still wants more has only itself to blame. */
static bool lacked_buffers(const struct flows_outcome *outcome,
			   const struct cc_stats *stats)
{
	return outcome->buffer_limited > MAX_BUFFER_LIMITED &&
	       stats->utilization < FULL_UTILIZATION;
}

static int run_trial(const void *context, void *output)
{
	const struct testbed_trial *trial = context;
	struct testbed_result *result = output;
	struct testbed testbed = { 0 };
	struct flows_outcome outcome;
	bool overloaded;
	int err;

	err = testbed_open(&testbed, trial);
	err = err ?: flows_run(&testbed.flows, &testbed.network, &outcome);
	err = err ?: check_overload(&testbed, &overloaded);
	if (err)
		return err;
	err = testbed.emulator->finish(testbed.emulator_state, &testbed.network,
				       outcome.share, result);
	if (err)
		return err;
	result->stats.completion_ms = outcome.completion_ms;
	if (trial->sender.report)
		trial->sender.report(trial->sender.context, &result->stats);
	if (!trial->cross.configure)
		result->stats.share = 1;
	if (overloaded || outcome.late)
		result->hindrance = HINDRANCE_EMULATOR;
	if (!result->hindrance && lacked_buffers(&outcome, &result->stats))
		result->hindrance = HINDRANCE_SOCKET_BUFFERS;
	return 0;
}

int testbed_run(const struct testbed_trial *trial,
		struct testbed_result *result)
{
	if (trial->path.queue_packets < 1)
		return fail_input(
			"a link needs a queue; give --queue 1 or more packets");
	return jail_run(run_trial, trial, result, sizeof(*result));
}

static int probe(const void *context, void *result)
{
	int fd = netns_create();

	if (fd >= 0)
		fd = netdev_create_tun("probe", SENDER_ADDRESS, SENDER_ADDRESS);
	return MIN(fd, 0);
}

bool testbed_usable(void)
{
	bool was_muted = mute_errors(true);
	int err = jail_run(probe, NULL, NULL, 0);

	mute_errors(was_muted);
	return !err;
}
