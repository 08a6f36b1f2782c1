// SPDX-License-Identifier: MIT
#include <errno.h>
#include <numa.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"
#include "base/text.h"
#include "tasks/tier/live/nodes.h"

#define MOST_NODES 1024
/* The counts below lag a little, and a huge page moves whole. */
#define SLACK_BYTES (4ULL << 20)

/* In pages. */
struct zone {
	u64 managed, spare, reserved;
};

static u64 number_after(const char *line, const char *label)
{
	return has_prefix(line, label) ?
		       strtoull(line + strlen(label), NULL, 10) :
		       0;
}

static void read_zone_line(const char *line, struct zone *zone)
{
	line += strspn(line, " ");
	zone->managed += number_after(line, "managed ");
	/* "count" is of the free pages that one processor keeps at hand. */
	zone->spare += number_after(line, "pages free ") +
		       number_after(line, "count: ") +
		       number_after(line, "nr_zone_inactive_file ") +
		       number_after(line, "nr_zone_active_file ");
	zone->reserved += number_after(line, "low ");
	/* The last figure is the one that holds for programs' pages. */
	if (has_prefix(line, "protection:"))
		zone->reserved += strtoull(strrchr(line, ' '), NULL, 10);
}

/* Unlike a node's meminfo, this tells what the kernel keeps for itself. */
static struct zone sum_zones(int node)
{
	FILE *file = fopen("/proc/zoneinfo", "re");
	struct zone sum = { 0 }, zone = { 0 };
	bool is_ours = false, has_more = file;
	char line[256];

	while (has_more) {
		has_more = fgets(line, sizeof(line), file);
		if (has_more && !has_prefix(line, "Node ")) {
			if (is_ours)
				read_zone_line(line, &zone);
			continue;
		}
		sum.managed += zone.managed;
		sum.spare += zone.spare - MIN(zone.spare, zone.reserved);
		zone = (struct zone){ 0 };
		is_ours = has_more && number_after(line, "Node ") == (u64)node;
	}
	if (file)
		fclose(file);
	return sum;
}

u64 node_room(int node)
{
	u64 room = sum_zones(node).spare * getpagesize();

	return room - MIN(room, SLACK_BYTES);
}

/* Those that this process may use; false if there are none. */
static bool node_cpus(int node, cpu_set_t *cpus)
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

void run_on_node(int node)
{
	cpu_set_t cpus;

	if (node_cpus(node, &cpus))
		sched_setaffinity(0, sizeof(cpus), &cpus);
}

void warn_unless_node_has_cpus(int near_node)
{
	cpu_set_t cpus;

	if (!node_cpus(near_node, &cpus))
		log_warning(
			"node %d has no CPU that whet may use; are --near and --far swapped?",
			near_node);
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
		proc_read("/sys/devices/system/node/online", online,
			  sizeof(online));
		return fail_input(
			"--%s: there is no node %d; this machine has %s",
			option, node, online);
	}
	if (!sum_zones(node).managed)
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
