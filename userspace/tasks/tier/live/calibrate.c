// SPDX-License-Identifier: MIT
#include <unistd.h>

#include "base/error.h"
#include "base/process.h"
#include "tasks/tier/live/calibrate.h"
#include "tasks/tier/live/nodes.h"

#define CACHE_MULTIPLE 4
#define LEAST_PROBE_BYTES (64ULL << 20)
#define MOST_PROBE_BYTES (2ULL << 30)
/* The load doubles from one reader, and a cpu_set_t has 1024 processors. */
#define MOST_READINGS 12
/* Latency counts as flat up to this multiple of the unloaded one. */
#define FLAT_LATENCY 1.2
/* A slope over less of a rise in bandwidth than this would be noise. */
#define LEAST_RISE 1.05

bool tier_cost_fit(const struct probe_reading *readings, size_t count,
		   struct tier_cost *tier)
{
	const struct probe_reading *top = readings;
	double flat_ns = FLAT_LATENCY * readings->latency_ns;

	tier->latency_ns = readings->latency_ns;
	/* Nothing is known of the loads below that of one reader. */
	tier->knee_gbps = readings[MIN(count - 1, 1)].gbps;
	for (size_t i = 1; i < count; i++) {
		if (readings[i].latency_ns <= flat_ns)
			tier->knee_gbps = MAX(tier->knee_gbps,
					      readings[i].gbps);
		if (readings[i].gbps > top->gbps)
			top = &readings[i];
	}
	if (top->gbps < LEAST_RISE * tier->knee_gbps)
		return false;
	tier->slope_ns = (top->latency_ns - tier->latency_ns) /
			 (top->gbps - tier->knee_gbps);
	return true;
}

static int choose_size(int node, size_t *size)
{
	long cache = MAX(sysconf(_SC_LEVEL3_CACHE_SIZE), 0);
	u64 wanted = CLAMP((u64)cache * CACHE_MULTIPLE, LEAST_PROBE_BYTES,
			   MOST_PROBE_BYTES);

	*size = roundup(wanted, HUGE_PAGE_BYTES);
	if (*size > node_room(node))
		return fail_machine(
			"node %d is too full: to get past the caches takes %.0f MiB, and it has room for %.0f MiB; free some of its memory",
			node, MIB(*size), MIB(node_room(node)));
	return 0;
}

/* With no reader, then 1, 2, 4, ... and at last one on each other processor. */
static int measure_tier(struct probe *probe, unsigned int nr_cpus,
			struct tier_cost *tier, bool *has_slope)
{
	struct probe_reading readings[MOST_READINGS];
	unsigned int readers = 0, most = MAX(nr_cpus - 1, 1);
	size_t count = 0;

	for (;; readers = CLAMP(2 * readers, 1, most)) {
		int err = probe_read(probe, readers, &readings[count++]);

		if (err)
			return err;
		if (readers == most)
			break;
	}
	*has_slope = tier_cost_fit(readings, count, tier);
	return 0;
}

static int measure_move(struct probe *probe, int node,
			struct calibration *calibration)
{
	double move_us;
	int err = probe_move(probe, node, &move_us);

	calibration->has_move = !err && move_us > 0;
	if (calibration->has_move)
		calibration->model.move_us = move_us;
	return err;
}

int calibrate(int near_node, int far_node, struct calibration *calibration)
{
	const int nodes[] = { [NEAR] = near_node, [FAR] = far_node };
	size_t sizes[NR_TIERS];
	int err = choose_size(near_node, &sizes[NEAR]) ?:
			  choose_size(far_node, &sizes[FAR]);

	*calibration = (struct calibration){ .model = default_cost_model };
	if (err)
		return err;
	warn_unless_node_has_cpus(near_node);
	run_on_node(near_node);
	for (int tier = 0; !err && tier < NR_TIERS; tier++) {
		struct probe probe;

		err = probe_open(&probe, nodes[tier], sizes[tier]);
		if (!err)
			err = measure_tier(&probe, processor_count(),
					   &calibration->model.tiers[tier],
					   &calibration->has_slope[tier]);
		if (!err && tier == FAR)
			err = measure_move(&probe, near_node, calibration);
		probe_close(&probe);
	}
	return err;
}
