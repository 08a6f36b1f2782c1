// SPDX-License-Identifier: MIT
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "bpf/cc_hook.h"
#include "tasks/cc/cc.h"
#include "tasks/cc/link/file.h"

#define MAX_LINKS 1000
#define MAX_QUEUE_PACKETS 10000000

const struct option_spec cc_options[] = {
	{ "link", "LIST",
	  "rates (12mbit) or files: Mahimahi traces, CSVs of\ntime and rate, iperf3 -J output",
	  0, true },
	{ "rtt", "TIME", "the whole round trip (40ms)", 0, false },
	{ "queue", "PACKETS",
	  "the drop-tail queue (two bandwidth-delay products)", 0, false },
	{ "duration", "TIME", "of each run (20s)", 0, false },
	{ "loss", "P%", "random loss of data packets (0%)", 0, false },
	{ "jitter", "TIME",
	  "the most that the simulator delays an ACK\n(1.5ms, or a quarter of --rtt if that is less)",
	  0, false },
	{ "cross", "ALGORITHM", "a competing flow, such as cubic", 0, false },
	{ "flow-size", "SIZE", "short flows of this size, one after another", 0,
	  false },
	{ "objective", "O",
	  "power, throughput, bounded-delay, completion,\nor a formula over the metrics (power)",
	  0, false },
	{ "delay-target", "TIME",
	  "the p95 queue delay that bounded-delay allows", 0, false },
	{ "on", "sim|kernel", "where policies run (sim)", 0, false },
	{ "emulator", "NAME", "mahimahi or builtin (mahimahi, if installed)", 0,
	  false },
	{ "via", "ROUTE",
	  "how policies enter the kernel: struct-ops or module\n(struct-ops)",
	  0, false },
	{ "repeats", "N", "of each run", 0, false },
	{ "parallel", "N", "runs at once in the kernel (up to two a processor)",
	  0, false },
	{ 0 },
};

static int read_conditions(struct cc_task *cc, const struct options *o)
{
	struct cc_path *path = &cc->conditions;

	path->rtt_us = 40 * USEC_PER_MSEC;
	path->duration_us = 20 * USEC_PER_SEC;
	if (option_integer(o, "rtt", QUANTITY_TIME, 10, 10 * USEC_PER_SEC,
			   &path->rtt_us))
		return ERR_INPUT;
	cc->jitter_us = sim_default_jitter_us(path->rtt_us);
	if (option_integer(o, "queue", QUANTITY_COUNT, 1, MAX_QUEUE_PACKETS,
			   &path->queue_packets) ||
	    option_integer(o, "duration", QUANTITY_TIME, USEC_PER_MSEC,
			   24LL * 3600 * USEC_PER_SEC, &path->duration_us) ||
	    option_real(o, "loss", QUANTITY_FRACTION, 0, 0.9, &path->loss) ||
	    option_integer(o, "jitter", QUANTITY_TIME, 0, USEC_PER_SEC,
			   &cc->jitter_us) ||
	    option_integer(o, "flow-size", QUANTITY_SIZE, 1, 1000000000000,
			   &path->flow_bytes) ||
	    option_integer(o, "delay-target", QUANTITY_TIME, 1,
			   60 * USEC_PER_SEC, &cc->objective.delay_target_us))
		return ERR_INPUT;
	return cc_objective_choose(&cc->objective, option_text(o, "objective"),
				   path->flow_bytes, option_text(o, "cross"));
}

static int read_venue(struct cc_task *cc, const struct options *o)
{
	static const char *const venues[] = { "sim", "kernel", NULL };
	static const char *const emulators[] = { "mahimahi", "builtin", NULL };
	/* Mahimahi counts whole milliseconds, each way. */
	int emulator = testbed_has_mahimahi() && cc->conditions.rtt_us >=
							 4 * USEC_PER_MSEC ?
			       EMULATOR_MAHIMAHI :
			       EMULATOR_BUILTIN;
	int venue = VENUE_SIMULATOR, route = ROUTE_STRUCT_OPS;
	s64 repeats = 0;

	if (option_choice(o, "on", venues, &venue) ||
	    option_choice(o, "emulator", emulators, &emulator) ||
	    option_choice(o, "via", cc_routes, &route) ||
	    option_integer(o, "repeats", QUANTITY_COUNT, 1, 1000, &repeats) ||
	    option_integer(o, "parallel", QUANTITY_COUNT, 1, 256,
			   &cc->parallel))
		return ERR_INPUT;
	cc->task.venue = venue;
	cc->task.repeats = repeats;
	cc->emulator = emulator;
	cc->route = route;
	cc->cross = option_text(o, "cross");
	if (route == ROUTE_MODULE && cc->cross &&
	    !strcmp(cc->cross, CC_HOOK_NAME))
		return fail_input("--cross " CC_HOOK_NAME
				  " would run the policy under test; use reno");
	return cc->cross ? cc_task_ops.check_baseline(&cc_task_ops, venue,
						      cc->cross) :
			   0;
}

static int read_links(struct cc_task *cc, const struct options *o)
{
	const char *spec;

	if (option_item(o, "link", MAX_LINKS))
		return fail_input("--link: more than %d links", MAX_LINKS);
	while ((spec = option_item(o, "link", cc->nr_inputs))) {
		struct link *link;
		int err = link_open(spec, &link);

		if (err)
			return err;
		*ARRAY_PUSH(cc->inputs, cc->nr_inputs) =
			(struct cc_input){ xstrdup(spec), link };
	}
	if (!cc->nr_inputs)
		return fail_input(
			"--link is missing: give a rate such as 12mbit, or a trace file");
	return 0;
}

int cc_read_options(struct cc_task *cc, const struct options *options)
{
	int err = read_conditions(cc, options);

	if (!err)
		err = read_links(cc, options);
	return err ? err : read_venue(cc, options);
}
