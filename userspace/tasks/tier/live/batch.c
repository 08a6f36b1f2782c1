// SPDX-License-Identifier: MIT
#include <errno.h>
#include <limits.h>
#include <numa.h>
#include <numaif.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "tasks/tier/live/batch.h"
#include "tasks/tier/live/nodes.h"

#define UNWRITTEN INT_MIN

void batch_add(struct batch *batch, u64 address, u32 owner)
{
	if (batch->count == batch->capacity) {
		size_t room = MAX(2 * batch->capacity, 1024);

		batch->pages = xreallocarray(batch->pages, room,
					     sizeof(*batch->pages));
		batch->addresses = xreallocarray(batch->addresses, room,
						 sizeof(void *));
		batch->targets = xreallocarray(batch->targets, room,
					       sizeof(int));
		batch->statuses = xreallocarray(batch->statuses, room,
						sizeof(int));
		batch->capacity = room;
	}
	batch->pages[batch->count++] = (struct batch_page){ .address = address,
							    .owner = owner };
}

void batch_free(struct batch *batch)
{
	free(batch->pages);
	free(batch->addresses);
	free(batch->targets);
	free(batch->statuses);
}

static int explain_refusal(pid_t pid)
{
	switch (errno) {
	case ESRCH:
	case EINVAL: /* it has given up its memory */
		return PROCESS_GONE;
	case EPERM:
		return fail_machine(
			"no privilege to move the pages of process %d; run as its user, or as root",
			pid);
	case EACCES:
		return fail_machine(
			"the cpuset of process %d lacks one of the nodes; add it to cpuset.mems",
			pid);
	default:
		return fail_machine("cannot move the pages of process %d: %s",
				    pid, strerror(errno));
	}
}

int batch_check_access(pid_t pid)
{
	return numa_move_pages(pid, 0, NULL, NULL, NULL, 0) ?
		       explain_refusal(pid) :
		       0;
}

int batch_locate(struct batch *batch)
{
	for (size_t i = 0; i < batch->count; i++)
		batch->addresses[i] =
			(void *)(uintptr_t)batch->pages[i].address;
	if (numa_move_pages(batch->pid, batch->count, batch->addresses, NULL,
			    batch->statuses, 0))
		return explain_refusal(batch->pid);
	for (size_t i = 0; i < batch->count; i++)
		batch->pages[i].node = batch->statuses[i];
	return 0;
}

/*
 * The kernel gives up at the first group of pages of which one stays, and
 * writes no status for that group or for the rest. So go on from the last
 * status that it wrote: one pinned page must not hold up all those after it.
 */
static int move_arguments(struct batch *batch, size_t count, int node)
{
	size_t first = 0, room = node_room(node) / getpagesize();
	int *statuses = batch->statuses, cause = EBUSY;

	/* The kernel would drain the node, and then fill its log about it. */
	while (count > room)
		statuses[--count] = -ENOMEM;
	while (first < count) {
		int left = numa_move_pages(batch->pid, count - first,
					   batch->addresses + first,
					   batch->targets + first,
					   statuses + first, MPOL_MF_MOVE);
		size_t next = count;

		if (left < 0 && errno != ENOMEM)
			return explain_refusal(batch->pid);
		if (left < 0)
			cause = ENOMEM;
		while (next > first && statuses[next - 1] == UNWRITTEN)
			next--;
		if (left <= 0 || next == first)
			break;
		first = next;
	}
	for (size_t i = 0; i < count; i++)
		if (statuses[i] == UNWRITTEN)
			statuses[i] = -cause;
	return 0;
}

static bool is_elsewhere(const struct batch_page *page, int node)
{
	return page->node >= 0 && page->node != node;
}

/*
 * A failure proves nothing: the rest of a huge page is "busy" while it moves,
 * and most of a group that has no status did arrive.
 */
static int recheck_failures(struct batch *batch, int node)
{
	int err = batch_locate(batch);

	for (size_t i = 0; !err && i < batch->count; i++) {
		struct batch_page *page = &batch->pages[i];

		batch->nr_moved += page->error && page->node == node;
		if (!is_elsewhere(page, node))
			page->error = 0;
	}
	return err;
}

int batch_move(struct batch *batch, int node)
{
	size_t count = 0, nr_failed = 0;
	int err = batch_locate(batch);

	for (size_t i = 0; !err && i < batch->count; i++) {
		batch->pages[i].error = 0;
		if (!is_elsewhere(&batch->pages[i], node))
			continue;
		batch->addresses[count] = batch->addresses[i];
		batch->targets[count] = node;
		batch->statuses[count++] = UNWRITTEN;
	}
	if (!err && count)
		err = move_arguments(batch, count, node);
	if (err)
		return err;

	for (size_t i = 0, asked = 0; i < batch->count; i++) {
		struct batch_page *page = &batch->pages[i];
		int status;

		if (!is_elsewhere(page, node))
			continue;
		status = batch->statuses[asked++];
		if (status == node) {
			page->node = node;
		} else {
			page->error = status < 0 ? -status : EBUSY;
			nr_failed++;
		}
	}
	batch->nr_moved += count - nr_failed;
	return nr_failed ? recheck_failures(batch, node) : 0;
}
