// SPDX-License-Identifier: MIT
/*
 * What a policy must also do, on links that it was not fitted to. The scenarios
 * are fixed, so a search and "whet load" judge a policy alike.
 */
#include <math.h>
#include <stdio.h>

#include "tasks/cc/cc.h"

#define STAGGER_US (3 * USEC_PER_SEC)
#define SETTLE_US (2 * USEC_PER_SEC)
#define SHORT_FLOW_BYTES 100000
#define STARVED_SHARE 0.2
/*
 * Within a host, wake-ups take many round trips. A policy that sees a queue in
 * that sends in small pieces, at twice the processor time a byte or more.
 */
#define HOST_RTT_US 20
#define HOST_JITTER_US 200

struct scenario {
	double mbps;
	double rtt_ms;
	s64 queue_packets; /* 0: the default */
	double seconds;
	bool quick; /* part of the quick estimate too */
};

struct gate {
	const struct scenario *scenarios; /* ends with a zero rate */
	double (*figure)(struct sim_setup *setup);
	double limit;
	/* A search aims here, so that its winner is not on the very edge. */
	double aim;
	const char *format; /* of the worst figure */
	const char *demand; /* a format of the limit */
};

static double slowdown(struct sim_setup *setup)
{
	double ours;

	setup->path.flow_bytes = SHORT_FLOW_BYTES;
	ours = sim_run(setup).completion_ms;
	setup->flows[0].algorithm = &cc_cubic_algorithm;
	return ours / sim_run(setup).completion_ms;
}

static double percent_beside_cubic(struct sim_setup *setup)
{
	setup->flows[1].algorithm = &cc_cubic_algorithm;
	return 100 * sim_run(setup).share;
}

static double jain_index(struct sim_setup *setup)
{
	double late, early;

	setup->flows[1] = setup->flows[0];
	setup->flows[0].start_us = STAGGER_US;
	setup->settle_us = SETTLE_US;
	late = sim_run(setup).share;
	early = 1 - late;
	return 1 / (2 * (late * late + early * early));
}

static double percent_used(struct sim_setup *setup)
{
	if (setup->path.rtt_us <= HOST_RTT_US)
		setup->jitter_us = HOST_JITTER_US;
	else if (setup->path.rtt_us < USEC_PER_MSEC)
		setup->jitter_us = 0;
	return 100 * sim_run(setup).utilization;
}

static double trips_watchdog(struct sim_setup *setup)
{
	return sim_run(setup).trips_watchdog;
}

static const struct scenario short_flow_scenarios[] = {
	{ 12, 40, 0, 2, true },	 { 12, 20, 200, 2, true },
	{ 50, 100, 0, 4, true }, { 100, 10, 0, 0.5, true },
	{ 2, 60, 100, 4, true }, { 0, 0, 0, 0, false },
};

static const struct scenario cubic_scenarios[] = {
	{ 12, 40, 0, 30, true },   { 12, 20, 20, 30, true },
	{ 12, 20, 200, 30, true }, { 12, 20, 0, 30, true },
	{ 12, 40, 10, 30, true },  { 3, 10, 20, 40, true },
	{ 24, 40, 0, 40, true },   { 0, 0, 0, 0, false },
};

static const struct scenario fairness_scenarios[] = {
	{ 12, 40, 0, 25, true },
	{ 12, 20, 200, 25, true },
	{ 40, 30, 0, 25, true },
	{ 0, 0, 0, 0, false },
};

/* The quick ones are the corners, cut short. */
static const struct scenario grid_scenarios[] = {
	{ 1, 5, 0, 20, true },	       { 1, 300, 0, 20, true },
	{ 12, 300, 0, 20, true },      { 200, 5, 0, 1, true },
	{ 200, 100, 0, 6, true },      { 66, 300, 0, 20, true },
	{ 10000, 0.2, 0, 0.04, true }, { 10000, 0.02, 1000, 0.02, true },
	{ 1, 40, 0, 20, false },       { 12, 5, 0, 20, false },
	{ 12, 40, 0, 20, false },      { 50, 5, 0, 20, false },
	{ 50, 20, 0, 20, false },      { 50, 100, 0, 20, false },
	{ 100, 200, 0, 20, false },    { 200, 5, 0, 12, false },
	{ 200, 20, 0, 12, false },     { 200, 100, 0, 20, false },
	{ 10000, 0.2, 0, 0.2, false }, { 0, 0, 0, 0, false },
};

/* Queues too short to show as delay, where only loss can stop a policy. */
static const struct scenario shallow_scenarios[] = {
	{ 12, 20, 5, 10, true },   { 2, 20, 5, 20, true },
	{ 1, 40, 8, 20, true },	   { 12, 100, 20, 20, false },
	{ 12, 2, 5, 10, false },   { 12, 40, 10, 20, false },
	{ 50, 40, 20, 10, false }, { 0, 0, 0, 0, false },
};

const char *const cc_gate_names[CC_NR_GATES] = {
	"short-flow", "cubic-share", "fairness", "utilization", "watchdog",
};

static const struct gate gates[CC_NR_GATES] = {
	{ short_flow_scenarios, slowdown, 1.25, 1.18,
	  "a 100 kB flow takes %.2f times cubic's time (at most %g)",
	  "a 100 kB flow takes at most %g times cubic's time" },
	{ cubic_scenarios, percent_beside_cubic, 55, 52,
	  "takes %.0f%% of a link that it shares with cubic (at most %g%%)",
	  "it takes at most %g%% of a link beside cubic" },
	{ fairness_scenarios, jain_index, 0.9, 0.94,
	  "two staggered flows have a Jain index of %.3f (at least %g)",
	  "two of its flows share with a Jain index of %g" },
	{ grid_scenarios, percent_used, 50, 58,
	  "uses %.0f%% of the link (at least %g%%)",
	  "it uses %g%% of any link from 1 Mbit/s to 10 Gbit/s" },
	{ shallow_scenarios, trips_watchdog, 0, 0,
	  "the watchdog finds harm to %.0f of 1 flows (at most %g)",
	  "it backs off at loss, even in a short queue, so that the watchdog finds harm to %g flows" },
};

static double run_scenario(const struct gate *gate,
			   const struct scenario *scenario,
			   const struct native_policy *policy)
{
	struct link *link = link_from_rate(scenario->mbps * 1e6);
	struct sim_setup setup = {
		.path = {
			.link = link,
			.rtt_us = llround(scenario->rtt_ms * USEC_PER_MSEC),
			.queue_packets = scenario->queue_packets,
			.duration_us = llround(scenario->seconds * USEC_PER_SEC),
		},
		.flows = { { .algorithm = &cc_policy_algorithm, .policy = policy } },
	};
	double figure;

	setup.jitter_us = sim_default_jitter_us(setup.path.rtt_us);
	if (!setup.path.queue_packets)
		setup.path.queue_packets = cc_default_queue(link_rate(link),
							    setup.path.rtt_us);
	figure = gate->figure(&setup);
	link_free(link);
	return figure;
}

void cc_gate(const struct native_policy *policy, size_t index, bool thorough,
	     struct gate_result *result)
{
	const struct gate *gate = &gates[index];
	const struct scenario *worst_at = gate->scenarios;
	/* Multiplied by this, more is always better. */
	double sign = gate->aim > gate->limit ? 1 : -1;
	double worst = sign * INFINITY, least = INFINITY;
	int used;

	*result = (struct gate_result){ 0 };
	for (const struct scenario *s = gate->scenarios; s->mbps > 0; s++) {
		double figure;

		if (!thorough && !s->quick)
			continue;
		figure = run_scenario(gate, s, policy);
		least = MIN(least, figure);
		if (sign * figure < sign * worst) {
			worst = figure;
			worst_at = s;
		}
	}
	result->passed = sign * worst >= sign * gate->limit;
	if (sign * worst < sign * gate->aim)
		result->shortfall = fabs(gate->aim - worst) /
				    MAX(gate->aim, worst);
	used = snprintf(result->detail, sizeof(result->detail), gate->format,
			worst, gate->limit);
	snprintf(result->detail + used, sizeof(result->detail) - used,
		 " at %g Mbit/s and %g ms", worst_at->mbps, worst_at->rtt_ms);
	if (gate->figure == percent_beside_cubic && least < 100 * STARVED_SHARE)
		snprintf(
			result->warning, sizeof(result->warning),
			"starvation: beside a cubic flow it kept only %.0f%% of the link in one test; if links are shared, search with --cross cubic",
			least);
}

void cc_gates_describe(struct buffer *text)
{
	buffer_puts(text, "Whatever its score, a policy must pass these gates");
	for (size_t i = 0; i < CC_NR_GATES; i++) {
		buffer_puts(text, i ? "; " : ": ");
		buffer_printf(text, gates[i].demand, gates[i].limit);
	}
	buffer_puts(text, ".\n");
}
