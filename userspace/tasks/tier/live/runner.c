// SPDX-License-Identifier: MIT
#include <numa.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "tasks/tier/live/mover.h"
#include "tasks/tier/live/preflight.h"
#include "tasks/tier/subject.h"

/* The kernel's report walks the page tables: it gets this share of the time. */
#define REPORT_DUTY 20
/* While a process that has given up its memory comes to an end. */
#define ENDING_PAUSE_US 2000

struct runner {
	const struct live_plan *plan;
	struct live_result *result;
	struct tracker *tracker;
	struct subject *subject;
	s64 start_us, next_report_us;
	u64 nr_accesses, nr_hits;
	bool has_warned_of_full;

	/* Of the process in focus. */
	struct ledger *ledger;
	struct placer *placer;
	size_t footprint; /* the most pages that it has had */
};

/* Preferred, not bound: a full far node must not get the program killed. */
static void prepare_child(void *context)
{
	const struct runner *runner = context;
	const struct tracker *tracker = runner->tracker;

	run_on_node(runner->plan->near_node);
	numa_set_preferred(runner->plan->far_node);
	if (tracker->ops->prepare)
		tracker->ops->prepare(tracker);
}

/* There is one fast tier, so the process that loses the focus leaves it. */
static int refocus(struct runner *runner, pid_t pid)
{
	const struct live_plan *plan = runner->plan;
	u64 page_size = runner->tracker->page_size;
	int err = 0;

	if (runner->ledger)
		err = mover_evacuate(runner->ledger,
				     &runner->result->moves[FAR]);
	ledger_free(runner->ledger);
	placer_free(runner->placer);
	runner->ledger = ledger_new(pid, page_size, plan->near_node,
				    plan->far_node);
	runner->placer = placer_new(plan->contender, plan->model, page_size,
				    fast_size_pages(plan->fast, page_size, 0));
	runner->footprint = 0;
	runner->next_report_us = 0;
	runner->result->pid = pid;
	return err == PROCESS_GONE ? 0 : err;
}

static void update_places(struct runner *runner, const struct window *window)
{
	const struct ledger *ledger = runner->ledger;
	u8 *places = runner->placer->places;

	for (size_t i = 0; i < window->nr_pages; i++) {
		places[i] &= PLACE_NEW;
		if (ledger->entries[i].near)
			places[i] |= PLACE_NEAR;
		if (ledger_is_stuck(ledger, i))
			places[i] |= PLACE_STUCK;
		runner->nr_accesses += window->counts[i];
		runner->nr_hits += ledger->entries[i].near ? window->counts[i] :
							     0;
	}
}

/*
 * A huge page moves whole, so its parts share their counts. Else its hot parts
 * would be promoted and its cold parts demoted, by turns.
 */
static u16 *level_counts(const struct ledger *ledger, const u16 *counts)
{
	u16 *level = xcalloc(ledger->count, sizeof(*level));

	for (size_t i = 0; i < ledger->count;) {
		struct span span = ledger_span(ledger, i);
		u32 sum = 0;

		for (u32 part = 0; part < span.count; part++)
			sum += counts[i + part];
		for (u32 part = 0; part < span.count; part++)
			level[i++] = howmany(sum, span.count);
	}
	return level;
}

static int choose(struct runner *runner, const struct window *window)
{
	struct tracker *tracker = runner->tracker;
	struct placer *placer = runner->placer;
	u16 *counts = level_counts(runner->ledger, window->counts);
	u16 *writes = window->writes ?
			      level_counts(runner->ledger, window->writes) :
			      NULL;
	struct window level = *window;
	int err = 0;

	level.counts = counts;
	level.writes = writes;
	placer_align(placer, &level);
	update_places(runner, window);
	placer_observe(placer, &level);
	if (runner->result->scored_in_bpf)
		err = tracker->ops->score(tracker, &placer->round, counts,
					  runner->plan->near_node,
					  placer->scores);
	else
		placer_score(placer);
	if (!err)
		placer_choose(placer);
	free(counts);
	free(writes);
	return err;
}

static int move(struct runner *runner, size_t limit)
{
	struct move_tally *moves = runner->result->moves;
	u64 promoted = moves[NEAR].pages, demoted = moves[FAR].pages;
	struct placer *placer = runner->placer;
	int err = mover_demote(runner->ledger, &placer->demote, &moves[FAR]);

	if (!err)
		err = mover_promote(runner->ledger, &placer->promote, limit,
				    &moves[NEAR]);
	placer_moved(placer, moves[NEAR].pages - promoted,
		     moves[FAR].pages - demoted);
	return err;
}

static void take_report(struct runner *runner)
{
	struct live_result *result = runner->result;
	u64 before = result->placement.near;
	s64 start_us = clock_us();

	if (!placement_read(result->pid, runner->plan->near_node,
			    runner->plan->far_node, &result->placement))
		return;
	runner->next_report_us = start_us +
				 (clock_us() - start_us) * REPORT_DUTY;
	result->peak_near = MAX(result->peak_near, result->placement.near);
	/* Something else has put pages there, and the sweep may be far off. */
	if (result->placement.near > MAX(result->limit, before))
		runner->ledger->is_doubted = true;
}

static int place(struct runner *runner, const struct window *window)
{
	struct live_result *result = runner->result;
	struct tracker *tracker = runner->tracker;
	size_t limit;
	int err = ledger_update(runner->ledger, window,
				result->scored_in_bpf ?
					tracker->ops->nodes(tracker) :
					NULL);

	if (err)
		return err;
	runner->footprint = MAX(runner->footprint, window->nr_pages);
	limit = fast_size_pages(runner->plan->fast, tracker->page_size,
				runner->footprint);
	result->limit = limit * tracker->page_size;
	placer_set_limit(runner->placer, limit);
	err = choose(runner, window);
	if (err)
		return err;
	result->nr_windows++;
	err = move(runner, limit);
	if (!err && clock_us() >= runner->next_report_us)
		take_report(runner);
	return err;
}

static void update_totals(struct runner *runner)
{
	struct live_result *result = runner->result;

	result->elapsed_us = clock_us() - runner->start_us;
	result->promoted = result->moves[NEAR].pages;
	result->demoted = result->moves[FAR].pages;
	result->fast_hit_ratio = (double)runner->nr_hits /
				 (double)MAX(runner->nr_accesses, 1);
}

/* One that has refused a page for want of room, or -1. */
static int full_node(const struct runner *runner)
{
	const struct move_tally *moves = runner->result->moves;

	if (moves[NEAR].failures[FAILED_FULL])
		return runner->plan->near_node;
	return moves[FAR].failures[FAILED_FULL] ? runner->plan->far_node : -1;
}

static int run_window(struct runner *runner, pid_t pid)
{
	struct window window;
	int err = pid == runner->result->pid ? 0 : refocus(runner, pid);

	if (!err)
		err = runner->tracker->ops->next(runner->tracker, pid, &window);
	/* An empty window would wipe the histories, and tells nothing. */
	if (!err && window.nr_pages && !interrupted())
		err = place(runner, &window);
	if (err < 0)
		return err;
	if (err) {
		usleep(ENDING_PAUSE_US);
		return 0;
	}
	if (full_node(runner) >= 0 && !runner->has_warned_of_full) {
		log_warning(
			"node %d is full; the pages that it refused wait for room",
			full_node(runner));
		runner->has_warned_of_full = true;
	}
	update_totals(runner);
	if (runner->plan->progress)
		runner->plan->progress(runner->result);
	return 0;
}

/* @pid is the focus, or 0 if the program has ended. */
static void part_with(struct runner *runner, pid_t pid)
{
	const struct live_plan *plan = runner->plan;
	struct live_result *result = runner->result;

	if (plan->command && plan->ends_command) {
		subject_end(runner->subject);
	} else if (pid) {
		result->pid = pid;
		result->is_running = true;
		return;
	}
	if (plan->command)
		result->status = subject_wait(runner->subject);
	result->leftover = subject_leftover(runner->subject);
}

static int run(struct runner *runner)
{
	struct live_result *result = runner->result;
	pid_t pid;
	int err = 0;

	result->has_started = true;
	while ((pid = subject_focus(runner->subject)) && !err && !interrupted())
		err = run_window(runner, pid);
	update_totals(runner);
	if (pid && pid == result->pid)
		take_report(runner);
	part_with(runner, pid);
	if (!err && full_node(runner) >= 0)
		return fail_machine(
			"node %d was full, so pages were not where they belonged; change --fast, or free some of its memory",
			full_node(runner));
	return err;
}

static int start(struct runner *runner)
{
	const struct live_plan *plan = runner->plan;
	const struct native_policy *policy = plan->contender->policy;
	struct subject_launch launch = {
		.command = plan->command,
		.prepare = prepare_child,
		.context = runner,
		.output_fd = plan->output_fd,
	};
	struct tracker *tracker = runner->tracker;
	int err = preflight_tiers(plan, tracker);

	runner->result->source = tracker->ops->source;
	runner->result->page_size = tracker->page_size;
	runner->result->limit = plan->fast.bytes;
	runner->result->scored_in_bpf = policy && tracker->ops->attach;
	if (!err && runner->result->scored_in_bpf)
		err = tracker->ops->attach(tracker, policy->ir);
	if (!err && interrupted())
		err = fail_rejected("interrupted before the program started");
	if (err)
		return err;
	runner->start_us = clock_us();
	return plan->command ? subject_launch(&launch, &runner->subject) :
			       subject_follow(plan->pid, &runner->subject);
}

int live_run(const struct live_plan *plan, struct live_result *result)
{
	struct runner runner = { .plan = plan, .result = result };
	int err = preflight_program(plan);

	*result = (struct live_result){ 0 };
	if (!err)
		err = tracker_open(plan->options, plan->command,
				   &runner.tracker);
	if (!err)
		err = start(&runner);
	if (!err)
		err = run(&runner);
	subject_close(runner.subject);
	tracker_close(runner.tracker);
	placer_free(runner.placer);
	ledger_free(runner.ledger);
	return err;
}
