/* SPDX-License-Identifier: MIT */
/* The machine's NUMA nodes, and whether two of them can serve as tiers. */
#ifndef WHET_TASKS_TIER_LIVE_NODES_H
#define WHET_TASKS_TIER_LIVE_NODES_H

#include "base/options.h"

/* clang-format off */
#define NODE_OPTIONS                                                           \
	{ "near", "NODE",                                                      \
	  "the NUMA node of the fast tier", 0, false },                        \
	{ "far", "NODE",                                                       \
	  "that of the slow tier", 0, false }
/* clang-format on */

#define MIB(bytes) ((double)(bytes) / (1 << 20))

/* Read and check NODE_OPTIONS. */
int nodes_read(const struct options *options, int *near_node, int *far_node);
/* Fails unless some two nodes have memory, and pages may move. */
int nodes_check_any(void);

/* The bytes that programs can still have, page cache included. */
u64 node_room(int node);
/* Keep to those of this process's processors that are on @node, if any. */
void run_on_node(int node);
void warn_unless_node_has_cpus(int near_node);

bool numa_balancing_is_on(void);
#define NUMA_BALANCING_REMEDY "as root, run: sysctl kernel.numa_balancing=0"

#endif
