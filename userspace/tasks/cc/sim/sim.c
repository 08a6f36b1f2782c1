// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "tasks/cc/sim/tcp.h"

struct simulation {
	const struct sim_setup *setup;
	struct sim_network net;
	struct connection connections[SIM_MAX_FLOWS];
	size_t nr_flows;
	s64 completion_sum_us;
	s64 completions;
	bool tripped_watchdog; /* one of the completed flows did */
};

/* The receiver connects, so the sender can write after three trips. */
static s64 handshake_us(const struct cc_path *path)
{
	return path->rtt_us * 3 / 2;
}

static void open_network(struct sim_network *net, const struct sim_setup *setup)
{
	const struct cc_path *path = &setup->path;

	net->link = link_cursor_start(path->link);
	net->one_way_us = path->rtt_us / 2;
	net->return_us = path->rtt_us - net->one_way_us;
	net->jitter_us = setup->jitter_us;
	net->loss_threshold = (u64)(MIN(path->loss, 0.999) * 0x1p64);
	net->loss_rng = rng_for(path->seed, 0);
	net->jitter_rng = rng_for(path->seed, 1);
	net->queue_packets = path->queue_packets;
	net->departures = xcalloc(net->queue_packets, sizeof(*net->departures));
	net->from_us = handshake_us(path) + setup->flows[0].start_us +
		       net->one_way_us + setup->settle_us;
	net->until_us = net->from_us + path->duration_us;
}

static bool trips_watchdog(const struct simulation *sim)
{
	const struct connection *conn = &sim->connections[0];

	return sim->tripped_watchdog ||
	       (conn->algorithm == &cc_policy_algorithm &&
		conn->controller.policy.watch.evidence.fault);
}

/* The flow under test gives way to the next, unless the time is up. */
static void complete_flow(struct simulation *sim)
{
	const struct cc_path *path = &sim->setup->path;
	struct connection *conn = &sim->connections[0];

	if (conn->completed_us > sim->net.until_us) {
		conn->next_event_us = NEVER;
		return;
	}
	sim->completion_sum_us += conn->completed_us - conn->started_us;
	sim->completions++;
	sim->tripped_watchdog = trips_watchdog(sim);
	connection_open(conn, &sim->setup->flows[0], &sim->net,
			conn->completed_us + handshake_us(path),
			path->flow_bytes, true);
}

/*
 * As connection_run(), but an instant at a time: the packets admitted in one
 * are then the newest in the queue, and the hot path need not report them.
 */
static void run_recorded(struct simulation *sim, s64 until_us)
{
	struct connection *conn = &sim->connections[0];
	struct sim_network *net = &sim->net;

	while (conn->next_event_us <= until_us && !conn->completed_us) {
		u64 admitted = net->own_sent - net->own_dropped;
		s64 now_us = conn->next_event_us;
		size_t place = net->oldest;

		connection_run(conn, net, now_us);
		for (; admitted < net->own_sent - net->own_dropped;
		     admitted++) {
			timeline_add_packet(sim->setup->timeline,
					    now_us + net->one_way_us,
					    net->departures[place]);
			if (++place == net->queue_packets)
				place = 0;
		}
	}
}

/* Packets must enter the network in the order of time, whoever sends them. */
static void run_events(struct simulation *sim)
{
	const struct connection *recorded = sim->setup->timeline ?
						    sim->connections :
						    NULL;
	s64 last_us = sim->net.until_us - sim->net.one_way_us;

	for (;;) {
		struct connection *first = sim->connections;
		s64 second_us = last_us;

		for (size_t i = 1; i < sim->nr_flows; i++) {
			struct connection *other = &sim->connections[i];

			second_us = MIN(second_us, MAX(first->next_event_us,
						       other->next_event_us));
			if (other->next_event_us < first->next_event_us)
				first = other;
		}
		if (first->next_event_us > last_us)
			return;
		if (first == recorded)
			run_recorded(sim, second_us);
		else
			connection_run(first, &sim->net, second_us);
		if (first->completed_us)
			complete_flow(sim);
	}
}

static double mean_completion_us(const struct simulation *sim)
{
	double age_us =
		(double)(sim->net.until_us - sim->connections[0].started_us);
	double sum_us = (double)sim->completion_sum_us,
	       count = (double)sim->completions;

	if (!sim->setup->path.flow_bytes)
		return 0;
	return age_us * count >= sum_us ? (sum_us + age_us) / (count + 1) :
					  sum_us / count;
}

static double ratio(u64 part, u64 whole)
{
	return whole ? (double)part / (double)whole : 0;
}

static struct cc_stats summarize(const struct simulation *sim)
{
	const struct cc_path *path = &sim->setup->path;
	const struct sim_network *net = &sim->net;
	u64 delivered = net->own_delays.count;

	return (struct cc_stats){
		.utilization = ratio(delivered,
				     link_capacity(path->link, net->from_us,
						   net->until_us)),
		.throughput_mbps = ratio(delivered * LINK_PACKET_BYTES * 8,
					 path->duration_us),
		.mean_queue_ms = histogram_mean(&net->own_delays) /
				 USEC_PER_MSEC,
		.p95_queue_ms = histogram_quantile(&net->own_delays, 0.95) /
				USEC_PER_MSEC,
		.loss_rate = ratio(net->own_dropped, net->own_sent),
		.share = sim->nr_flows > 1 ? ratio(delivered, net->delivered) :
					     1,
		.completion_ms = mean_completion_us(sim) / USEC_PER_MSEC,
		.trips_watchdog = trips_watchdog(sim),
	};
}

struct cc_stats sim_run(const struct sim_setup *setup)
{
	struct simulation *sim = xcalloc(1, sizeof(*sim));
	struct cc_stats stats;

	sim->setup = setup;
	open_network(&sim->net, setup);
	if (setup->timeline)
		timeline_open(setup->timeline, &setup->path, sim->net.from_us);
	for (size_t i = 0; i < SIM_MAX_FLOWS && setup->flows[i].algorithm;
	     i++) {
		connection_open(&sim->connections[i], &setup->flows[i],
				&sim->net,
				handshake_us(&setup->path) +
					setup->flows[i].start_us,
				i ? 0 : setup->path.flow_bytes, !i);
		sim->nr_flows++;
	}
	run_events(sim);
	stats = summarize(sim);
	for (size_t i = 0; i < sim->nr_flows; i++)
		connection_free(&sim->connections[i]);
	free(sim->net.departures);
	free(sim);
	return stats;
}
