/* SPDX-License-Identifier: MIT */
/*
 * What a cache really holds while policies take turns at it.
 *
 * A policy that takes over believes in contents of its own. What it holds and
 * the cache does not still misses, and is fetched then. What the cache holds
 * and it does not is an orphan, which hits until its room is needed. So a
 * switch moves no object, and the contents become the policy's miss by miss.
 */
#ifndef WHET_TASKS_CACHE_SWITCHING_CONTENTS_H
#define WHET_TASKS_CACHE_SWITCHING_CONTENTS_H

#include "tasks/cache/baselines/list.h"
#include "tasks/cache/switching/runner.h"
#include "tasks/cache/switching/turnover.h"

struct listing {
	s64 size;
	u32 last_request;
	bool is_listed;
};

struct contents {
	const struct trace *trace;
	s64 capacity;
	struct runner *leader;
	/*
	 * With orphans, the list has just the residents. Without, the leader
	 * evicts unseen, and they are those in the list that it holds.
	 */
	bool keeps_orphans;
	struct listing *listings; /* by object */
	struct neighbours *links; /* in order of recency */
	u32 head;
	size_t count;
	s64 used;
	/* The search for orphans goes round the list. */
	u32 hand;
	size_t found_this_round;
	struct turnover turnover;
};

void contents_init(struct contents *contents, struct runner *leader);
void contents_release(struct contents *contents);
/* As replay() of struct eviction_ops, with no request left out. */
void contents_serve(struct contents *contents, size_t first, size_t end,
		    u64 *missed);
/* After @now requests, hand the residents to @leader. */
void contents_hand_over(struct contents *contents, struct runner *leader,
			size_t now);
bool contents_hold(const struct contents *contents, u32 object);
size_t contents_count(const struct contents *contents);

#endif
