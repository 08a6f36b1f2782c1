// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <numa.h>
#include <numaif.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"
#include "base/interrupt.h"
#include "base/process.h"
#include "tasks/tier/live/nodes.h"
#include "tasks/tier/machine/balloon.h"

/* Huge pages fill a node quickly, and small ones then fill the gaps. */
#define COARSE_STEP (8 << 20)
#define FINE_STEP (256 << 10)

static char *reserve(size_t size, int advice)
{
	char *memory = mmap(NULL, size, PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

	if (memory == MAP_FAILED)
		return NULL;
	madvise(memory, size, advice);
	return memory;
}

/*
 * Each processor keeps a list of free pages, which only it can take from. Since
 * Linux 6.7 that may hold tens of MiB, which would later count as room.
 */
static void visit_next_processor(int node)
{
	static int cpu;
	int nr_cpus = numa_num_configured_cpus();
	cpu_set_t set;

	for (int i = 0; i < nr_cpus; i++) {
		cpu = (cpu + 1) % nr_cpus;
		CPU_ZERO(&set);
		CPU_SET(cpu, &set);
		if (numa_node_of_cpu(cpu) == node &&
		    !sched_setaffinity(0, sizeof(set), &set))
			return;
	}
}

/*
 * Until a page lands elsewhere. The node is only preferred, so the kernel
 * evicts nothing and kills nobody to make room there. Returns 0 or an errno.
 */
static int fill(int node, size_t step, int advice)
{
	size_t size = numa_node_size64(node, NULL);
	char *memory = reserve(size, advice);
	int landed = node;

	if (!memory)
		return errno;
	for (size_t end = step; end <= size && landed == node && !interrupted();
	     end += step) {
		visit_next_processor(node);
		if (mlock(memory + end - step, step) ||
		    get_mempolicy(&landed, NULL, 0, memory + end - 1,
				  MPOL_F_NODE | MPOL_F_ADDR))
			return errno;
	}
	return 0;
}

static void __attribute__((noreturn))
hold(int node, u64 room, s64 delay_us, int report)
{
	char *spare = reserve(room, MADV_NORMAL);
	int cause;

	prctl(PR_SET_NAME, "whet-balloon");
	proc_write("/proc/self/oom_score_adj", "1000");
	/* This much is bound to the node: the page cache has to yield it. */
	if (spare)
		numa_tonode_memory(spare, room, node);
	cause = !spare || mlock(spare, room) ? errno : 0;
	numa_set_preferred(node);
	if (!cause)
		cause = fill(node, COARSE_STEP, MADV_HUGEPAGE);
	if (!cause)
		cause = fill(node, FINE_STEP, MADV_NOHUGEPAGE);
	fd_write_all(report, &cause, sizeof(cause));
	usleep(delay_us);
	munmap(spare, room);
	for (;;)
		pause();
}

static int fail_burst(void)
{
	return fail_machine(
		"the balloon that holds the near node to --fast was killed; whet needs leave to lock all of that node's free memory");
}

static void end(pid_t balloon)
{
	kill(balloon, SIGKILL);
	TEMP_FAILURE_RETRY(waitpid(balloon, NULL, 0));
}

int balloon_inflate(int node, u64 room, s64 delay_us, pid_t *balloon)
{
	int report[2], cause = 0;
	bool has_burst = false;

	if (room > node_room(node))
		return fail_machine(
			"node %d is too full for a fast tier of %.1f MiB; lower --fast, or free some of its memory",
			node, MIB(room));
	if (pipe2(report, O_CLOEXEC))
		return fail_machine("cannot make a pipe: %s", strerror(errno));
	*balloon = fork_tied();
	if (!*balloon)
		hold(node, room, delay_us, report[1]);
	if (*balloon < 0)
		cause = errno;
	close(report[1]);
	if (!cause)
		has_burst = TEMP_FAILURE_RETRY(read(report[0], &cause,
						    sizeof(cause))) <= 0;
	close(report[0]);
	if (!cause && !has_burst)
		return 0;
	if (*balloon > 0)
		end(*balloon);
	if (has_burst)
		return fail_burst();
	return fail_machine("cannot lock the free memory of node %d: %s", node,
			    strerror(cause));
}

int balloon_pop(pid_t balloon)
{
	if (waitpid(balloon, NULL, WNOHANG))
		return fail_burst();
	end(balloon);
	return 0;
}
