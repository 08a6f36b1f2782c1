// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "tasks/cache/switching/contents.h"

/*
 * Once fewer than one resident in so many is an orphan, finding them costs more
 * than they are worth, and the last are dropped.
 */
#define RAREST_ORPHANS 128

void contents_init(struct contents *contents, struct runner *leader)
{
	const struct trace *trace = leader->setup.trace;

	*contents = (struct contents){
		.trace = trace,
		.capacity = leader->setup.capacity,
		.leader = leader,
		.listings = xcalloc(trace->nr_objects + 1,
				    sizeof(*contents->listings)),
		.links = xcalloc(trace->nr_objects + 1,
				 sizeof(*contents->links)),
		.head = trace->nr_objects,
		.hand = trace->nr_objects,
	};
	list_init(contents->links, contents->head);
}

void contents_release(struct contents *contents)
{
	free(contents->listings);
	free(contents->links);
}

static u32 newer(const struct contents *contents, u32 object)
{
	return contents->links[object].newer;
}

static void unlist(struct contents *contents, u32 object)
{
	struct listing *listing = &contents->listings[object];

	if (!listing->is_listed)
		return;
	if (contents->hand == object)
		contents->hand = newer(contents, object);
	list_remove(contents->links, object);
	listing->is_listed = false;
	contents->count--;
	contents->used -= listing->size;
}

static void list_as_newest(struct contents *contents, size_t request, s64 size)
{
	u32 object = contents->trace->objects[request];

	unlist(contents, object);
	list_append(contents->links, contents->head, object);
	contents->listings[object] = (struct listing){ size, request, true };
	contents->count++;
	contents->used += size;
}

static void restart_round(struct contents *contents)
{
	contents->hand = newer(contents, contents->head);
	contents->found_this_round = 0;
}

/* Or, where too few are left, all of them. */
static void evict_orphan(struct contents *contents)
{
	for (;;) {
		u32 object = contents->hand;

		if (object != contents->head) {
			contents->hand = newer(contents, object);
			if (runner_holds(contents->leader, object))
				continue;
			unlist(contents, object);
			contents->found_this_round++;
			return;
		}
		if (contents->found_this_round <=
		    contents->count / RAREST_ORPHANS) {
			contents->keeps_orphans = false;
			return;
		}
		restart_round(contents);
	}
}

/* The leader has served @request. Returns whether it hits. */
static bool follow(struct contents *contents, size_t request)
{
	u32 object = contents->trace->objects[request];
	const struct listing *listing = &contents->listings[object];
	s64 size = trace_size(contents->trace, request);

	if (listing->is_listed &&
	    (contents->keeps_orphans ||
	     !was_missed(contents->leader->missed, request))) {
		turnover_hit(&contents->turnover, request,
			     listing->last_request);
		list_as_newest(contents, request, listing->size);
		return true;
	}
	turnover_miss(&contents->turnover);
	if (contents->keeps_orphans && !runner_holds(contents->leader, object))
		return false;
	while (contents->keeps_orphans &&
	       size > contents->capacity - contents->used)
		evict_orphan(contents);
	list_as_newest(contents, request, size);
	return false;
}

void contents_serve(struct contents *contents, size_t first, size_t end,
		    u64 *missed)
{
	for (size_t i = first; i < end; i++) {
		/* Orphans are told by what the leader holds at this moment. */
		runner_serve(contents->leader, i,
			     contents->keeps_orphans ? i + 1 : end);
		if (!follow(contents, i))
			mark_missed(missed, i);
	}
}

bool contents_hold(const struct contents *contents, u32 object)
{
	return contents->listings[object].is_listed &&
	       (contents->keeps_orphans ||
		runner_holds(contents->leader, object));
}

size_t contents_count(const struct contents *contents)
{
	size_t count = 0;

	for (u32 object = newer(contents, contents->head);
	     object != contents->head; object = newer(contents, object))
		count += contents_hold(contents, object);
	return count;
}

static void unlist_evicted(struct contents *contents)
{
	for (u32 object = newer(contents, contents->head), next;
	     object != contents->head; object = next) {
		next = newer(contents, object);
		if (!contents_hold(contents, object))
			unlist(contents, object);
	}
}

/*
 * The policy is told of each resident's last request, oldest first. Among the
 * latest it is told of all others too, to give it counts and ghosts.
 */
static void bring_up_to_date(const struct contents *contents,
			     struct runner *runner, size_t now)
{
	size_t recent = now - MIN(now, warming_length((double)contents->count));

	for (u32 object = newer(contents, contents->head);
	     object != contents->head; object = newer(contents, object)) {
		size_t request = contents->listings[object].last_request;

		if (request >= recent)
			break;
		runner_serve(runner, request, request + 1);
	}
	runner_serve(runner, recent, now);
}

void contents_hand_over(struct contents *contents, struct runner *leader,
			size_t now)
{
	unlist_evicted(contents);
	bring_up_to_date(contents, leader, now);
	contents->leader = leader;
	contents->keeps_orphans = true;
	restart_round(contents);
}
