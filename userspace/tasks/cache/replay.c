// SPDX-License-Identifier: MIT
/* One cache over one case, and the count of what it missed. */
#include <stdlib.h>
#include <time.h>

#include "base/alloc.h"
#include "tasks/cache/cache.h"
#include "tasks/cache/policy_eviction.h"
#include "tasks/cache/switching/switching.h"

static double processor_seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static size_t count_misses(const u64 *missed, size_t first, size_t end)
{
	size_t count = 0;

	for (; first < end && first % 64; first++)
		count += was_missed(missed, first);
	for (; first + 64 <= end; first += 64)
		count += __builtin_popcountll(missed[first / 64]);
	for (; first < end; first++)
		count += was_missed(missed, first);
	return count;
}

static struct cache_tally tally_of(const struct trace *trace, const u64 *missed,
				   size_t first, size_t end)
{
	double requests = (double)(end - first),
	       misses = (double)count_misses(missed, first, end);
	struct cache_tally tally = { requests, requests, misses, misses };

	if (!trace->sizes)
		return tally;
	tally.bytes = tally.missed_bytes = 0;
	for (size_t i = first; i < end; i++) {
		tally.bytes += (double)trace->sizes[i];
		tally.missed_bytes +=
			(double)(trace->sizes[i] * was_missed(missed, i));
	}
	return tally;
}

static void count(const struct trace *trace, size_t first, const u64 *missed,
		  struct cache_counts *counts)
{
	size_t length = trace->nr_requests - first;

	for (size_t i = 0; i < TASK_STRETCHES; i++) {
		struct cache_tally tally =
			tally_of(trace, missed,
				 first + length * i / TASK_STRETCHES,
				 first + length * (i + 1) / TASK_STRETCHES);

		counts->stretches[i] = tally;
		counts->total.requests += tally.requests;
		counts->total.bytes += tally.bytes;
		counts->total.misses += tally.misses;
		counts->total.missed_bytes += tally.missed_bytes;
	}
}

/* It borrows all that it points to. */
static struct trace requests_of(const struct cache_case *c)
{
	struct trace view = *c->trace;

	view.nr_requests = c->end - c->start;
	view.objects += c->start;
	if (view.sizes)
		view.sizes += c->start;
	return view;
}

static u64 *new_bitmap(const struct cache_case *c)
{
	return xcalloc((c->end - c->start) / 64 + 1, sizeof(u64));
}

static const struct eviction_ops *policy_eviction(const struct task *task)
{
	return task->ops == &cache_task_ops ? &scored_eviction :
					      &queued_eviction;
}

static const struct eviction_ops *eviction_of(const struct task *task,
					      const struct contender *contender)
{
	if (contender->portfolio)
		return &switching_eviction;
	return contender->policy ? policy_eviction(task) :
				   eviction_find(contender->name);
}

/* Only a given case has a portfolio run on it. */
static struct switching_plan plan_for(const struct task *task,
				      const struct contender *contender,
				      const struct cache_case *c)
{
	const struct cache_task *cache = cache_task_of(task);

	if (!contender->portfolio)
		return (struct switching_plan){ 0 };
	return (struct switching_plan){
		.portfolio = contender->portfolio,
		.policy_ops = policy_eviction(task),
		.index = c - cache->cases[PART_GIVEN],
		.weighs_bytes = cache_weighs_bytes(cache),
	};
}

static struct cache_run replay(const struct task *task,
			       const struct contender *contender,
			       const struct cache_case *c, size_t repeat,
			       u64 *missed, u64 *holdings)
{
	const struct eviction_ops *ops = eviction_of(task, contender);
	struct trace trace = requests_of(c);
	struct switching_plan plan = plan_for(task, contender, c);
	struct eviction_setup setup = { &trace, c->capacity, 1 + repeat,
					contender->policy, &plan };
	struct cache_run run = { .seconds = processor_seconds() };
	void *cache = ops->create(&setup);

	ops->replay(cache, 0, trace.nr_requests, missed);
	run.seconds = processor_seconds() - run.seconds;
	run.usage = ops->usage(cache);
	for (u32 i = 0; holdings && i < c->trace->nr_objects; i++)
		holdings[i / 64] |= (u64)ops->holds(cache, i) << i % 64;
	ops->destroy(cache);
	count(&trace, c->first - c->start, missed, &run.counts);
	return run;
}

struct cache_run cache_run_contender(const struct task *task,
				     const struct contender *contender,
				     const struct cache_case *c, size_t repeat,
				     u64 *holdings)
{
	u64 *missed = new_bitmap(c);
	struct cache_run run = replay(task, contender, c, repeat, missed,
				      holdings);

	free(missed);
	return run;
}

u64 *cache_find_misses(const struct task *task,
		       const struct contender *contender,
		       const struct cache_case *c)
{
	u64 *missed = new_bitmap(c);

	replay(task, contender, c, 0, missed, NULL);
	return missed;
}
