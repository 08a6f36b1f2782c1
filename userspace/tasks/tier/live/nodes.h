/* SPDX-License-Identifier: MIT */
/* The machine's NUMA nodes, and whether two of them can serve as tiers. */
#ifndef WHET_TASKS_TIER_LIVE_NODES_H
#define WHET_TASKS_TIER_LIVE_NODES_H

#include <sched.h>

#include "base/options.h"

#define NODE_OPTIONS                                                    \
	{ "near", "NODE", "the NUMA node of the fast tier", 0, false }, \
	{                                                               \
		"far", "NODE", "that of the slow tier", 0, false        \
	}

#define MIB(bytes) ((double)(bytes) / (1 << 20))

/* Read and check NODE_OPTIONS. */
int nodes_read(const struct options *options, int *near_node, int *far_node);
/* Fails unless some two nodes have memory, and pages may move. */
int nodes_check_any(void);

/* The bytes that are free, or that only the page cache holds. */
u64 node_room(int node);
/* Those that this process may use; false if there are none. */
bool node_cpus(int node, cpu_set_t *cpus);

bool numa_balancing_is_on(void);
#define NUMA_BALANCING_REMEDY "as root, run: sysctl kernel.numa_balancing=0"

#endif
