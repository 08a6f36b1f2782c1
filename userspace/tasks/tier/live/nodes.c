// SPDX-License-Identifier: MIT
#include <errno.h>
#include <numa.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/file.h"
#include "tasks/tier/live/nodes.h"

#define NODES "/sys/devices/system/node"
#define MOST_NODES 1024

/* In bytes; 0 if the node has no such line. */
static u64 node_figure(int node, const char *wanted)
{
	char path[64], line[128], label[48];
	u64 bytes = 0;
	FILE *file;

	snprintf(path, sizeof(path), NODES "/node%d/meminfo", node);
	snprintf(label, sizeof(label), " %s:", wanted);
	file = fopen(path, "re");
	if (!file)
		return 0;
	while (fgets(line, sizeof(line), file)) {
		const char *found = strstr(line, label);

		if (found)
			bytes = strtoull(found + strlen(label), NULL, 10) << 10;
	}
	fclose(file);
	return bytes;
}

u64 node_room(int node)
{
	return node_figure(node, "MemFree") +
	       node_figure(node, "Active(file)") +
	       node_figure(node, "Inactive(file)");
}

bool node_cpus(int node, cpu_set_t *cpus)
{
	struct bitmask *own = numa_allocate_cpumask();

	if (numa_node_to_cpus(node, own) ||
	    sched_getaffinity(0, sizeof(*cpus), cpus))
		CPU_ZERO(cpus);
	for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
		if (!numa_bitmask_isbitset(own, cpu))
			CPU_CLR(cpu, cpus);
	numa_free_cpumask(own);
	return CPU_COUNT(cpus);
}

bool numa_balancing_is_on(void)
{
	char mode[16];

	return !proc_read("/proc/sys/kernel/numa_balancing", mode,
			  sizeof(mode)) &&
	       strcmp(mode, "0") != 0;
}

static int check_numa(void)
{
	bool is_refused = numa_move_pages(0, 0, NULL, NULL, NULL, 0) &&
			  errno != ENOSYS;

	if (is_refused)
		return fail_machine(
			"move_pages() is refused: %s; a container needs CAP_SYS_NICE and a seccomp profile that allows it",
			strerror(errno));
	if (numa_available() < 0 || numa_bitmask_weight(numa_nodes_ptr) < 2)
		return fail_machine(
			"this machine has one NUMA node, and tiering needs two: a second socket, or CXL memory");
	return 0;
}

int nodes_check_any(void)
{
	int err = check_numa();

	if (!err && numa_bitmask_weight(numa_all_nodes_ptr) < 2)
		return fail_machine(
			"only one NUMA node has memory that this process may use; see: numactl --hardware");
	return err;
}

static int check_node(const char *option, int node)
{
	char online[256];

	if (!numa_bitmask_isbitset(numa_nodes_ptr, node)) {
		proc_read(NODES "/online", online, sizeof(online));
		return fail_input(
			"--%s: there is no node %d; this machine has %s",
			option, node, online);
	}
	if (!node_figure(node, "MemTotal"))
		return fail_machine(
			"--%s: node %d has no memory; choose another, or bring its memory online",
			option, node);
	if (!numa_bitmask_isbitset(numa_all_nodes_ptr, node))
		return fail_machine(
			"--%s: node %d is outside this process's cpuset; add it to cpuset.mems",
			option, node);
	return 0;
}

static int read_node(const struct options *options, const char *option,
		     int *node)
{
	s64 number = -1;
	int err = option_integer(options, option, QUANTITY_COUNT, 0,
				 MOST_NODES - 1, &number);

	*node = (int)number;
	if (!err && number < 0)
		return fail_input("--%s is missing, as in: --near 0 --far 1",
				  option);
	return err;
}

int nodes_read(const struct options *options, int *near_node, int *far_node)
{
	int err;

	if (read_node(options, "near", near_node) ||
	    read_node(options, "far", far_node))
		return ERR_INPUT;
	if (*near_node == *far_node)
		return fail_input(
			"--near and --far are both node %d; give two nodes",
			*near_node);
	err = check_numa();
	if (err)
		return err;
	err = check_node("near", *near_node);
	return worse_error(err, check_node("far", *far_node));
}
