/* SPDX-License-Identifier: MIT */
/*
 * Every choice of a portfolio, run on a sample of the keys in a cache that is
 * smaller by as much, to see which would miss less than the one in charge.
 */
#ifndef WHET_TASKS_CACHE_SWITCHING_SHADOWS_H
#define WHET_TASKS_CACHE_SWITCHING_SHADOWS_H

#include "tasks/cache/switching/runner.h"

/* A runner, against the leader. Costs are misses, or missed bytes. */
struct standing {
	/* The most that it has saved over any stretch that ends now. */
	double lead;
	double variance; /* of that, were it chance */
	double record;	 /* its own cost, of which the older part has faded */
	double losses;	 /* the part of that which the real cache was spared */
	double distrust; /* scales its margin for chance; at least 1 */
};

struct shadows {
	const struct trace *trace;
	s64 capacity;
	bool weighs_bytes;
	size_t count;
	/* At full size. They are the shadows too, where no key is left out. */
	struct runner *originals;
	struct runner *runners;
	struct standing *standings;
	u32 one_key_in;	      /* 0 before the first request */
	struct trace *sample; /* NULL where no key is left out */
	size_t position;      /* in the sample */
	double mean_size;     /* of the latest requests */

	size_t leader, predecessor;
	double spent; /* by the real cache, on the sample */
	double saved; /* by it since the last switch, over the predecessor */
};

void shadows_init(struct shadows *shadows, struct runner *originals,
		  size_t count, size_t leader, bool weighs_bytes);
void shadows_release(struct shadows *shadows);
/* Of the requests from @first up to @end, the real cache has @missed these. */
void shadows_serve(struct shadows *shadows, size_t first, size_t end,
		   const u64 *missed);
/* Whether the lead of @runner is worth a switch. */
bool shadows_favour(const struct shadows *shadows, size_t runner,
		    bool is_matched, bool is_baseline);
/*
 * After @now requests, the original of @runner has restarted with the policy of
 * @model. It may be one beyond the count that this began with.
 */
void shadows_restart(struct shadows *shadows, size_t runner, size_t model,
		     size_t now);
/* About how many objects fit in the real cache. */
double shadows_objects(const struct shadows *shadows);
/* The one with the best record. */
size_t shadows_best(const struct shadows *shadows);
void shadows_follow(struct shadows *shadows, size_t leader);

#endif
