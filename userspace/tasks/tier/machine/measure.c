// SPDX-License-Identifier: MIT
/*
 * A contest of real runs, one at a time. Each round runs every contender once,
 * in a new order, so that what drifts on the machine favours none.
 */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "base/random.h"
#include "tasks/tier/machine/balancing.h"
#include "tasks/tier/machine/machine.h"

struct measurement {
	const struct tier_machine *machine;
	const struct contest *contest;
	struct balancing balancing;
	u64 fast_bytes; /* 0 until a run has shown what a share comes to */
	size_t round;
	size_t nr_runs; /* under whet, so far */
};

static bool is_kernels(const struct contender *contender)
{
	return !contender->policy && !strcmp(contender->name, BALANCING_NAME);
}

static int check_run(const struct measurement *m,
		     const struct contender *contender,
		     const struct live_result *result,
		     const struct buffer *output)
{
	const struct command *command = &m->machine->command;

	if (result->status) {
		char *when = xasprintf("under %s", contender->name);
		int err = command_fail(command, result->status, when, output);

		free(when);
		return err;
	}
	if (is_kernels(contender) || result->nr_windows)
		return 0;
	output_show(output);
	return fail_rejected(
		"%s ended before any page could be placed; let it run for some seconds",
		command->words[0]);
}

static int run_command(struct measurement *m, const struct contender *contender,
		       struct live_result *result, struct buffer *output)
{
	struct live_plan plan = m->machine->plan;
	int err = 0;

	if (!balancing_obstacle())
		err = balancing_switch(&m->balancing, is_kernels(contender));
	plan.output_fd = err ?: output_open();
	if (plan.output_fd < 0)
		return plan.output_fd;
	plan.contender = contender;
	/* The other baselines would only repeat each other's warnings. */
	plan.is_quiet = m->round || (m->nr_runs && !contender->policy &&
				     !is_kernels(contender));
	err = is_kernels(contender) ?
		      balancing_run(&plan, m->fast_bytes, result) :
		      live_run(&plan, result);
	output_close(plan.output_fd, output);
	if (!err && interrupted())
		err = fail_rejected("interrupted");
	if (err)
		return err;
	m->nr_runs += !is_kernels(contender);
	m->fast_bytes = MAX(m->fast_bytes, result->limit);
	return check_run(m, contender, result, output);
}

static int measure_run(struct measurement *m, const struct contender *contender,
		       struct outcome *outcome)
{
	struct live_result result = { 0 };
	struct buffer output = { 0 };
	int err = run_command(m, contender, &result, &output);

	outcome->metrics[MACHINE_TIME] = (double)result.elapsed_us /
					 USEC_PER_SEC;
	outcome->metrics[MACHINE_FAST_HIT_RATIO] = result.fast_hit_ratio;
	outcome->metrics[MACHINE_MIGRATIONS] =
		(double)(result.promoted + result.demoted);
	if (!err)
		err = figures_find(&m->machine->figures, &output,
				   &outcome->metrics[MACHINE_FIGURES]);
	buffer_free(&output);
	return err;
}

static int take_turn(struct measurement *m, size_t who)
{
	const struct contender *contender = &m->contest->contenders[who];
	struct outcome *outcome = contest_outcomes(m->contest, who, m->round);
	int err = 0;

	if (is_kernels(contender) && !m->fast_bytes) {
		log_note("  One more run, to learn the size of the fast tier.");
		err = measure_run(m,
				  &(struct contender){ .name = "first-touch" },
				  outcome);
	}
	if (!err)
		err = measure_run(m, contender, outcome);
	if (!err)
		err = tier_machine_score(m->machine, outcome);
	if (!err)
		log_note("  %zu/%zu  %8.2f s  score %-10.5g  %.*s",
			 m->round + 1, m->contest->repeats,
			 outcome->metrics[MACHINE_TIME], outcome->score,
			 contender->policy ? INT_MAX :
					     (int)strcspn(contender->name, ":"),
			 contender->name);
	return err;
}

static int run_round(struct measurement *m)
{
	size_t count = m->contest->nr_contenders;
	size_t *order = xcalloc(count, sizeof(*order));
	struct rng rng = rng_for(m->contest->part, m->round);
	int err = 0;

	for (size_t i = 0; i < count; i++) {
		size_t other = rng_below(&rng, i + 1);

		order[i] = order[other];
		order[other] = i;
	}
	for (size_t i = 0; !err && i < count; i++)
		err = take_turn(m, order[i]);
	free(order);
	return err;
}

int tier_machine_measure(const struct task *task, struct contest *contest)
{
	const struct tier_machine *machine = tier_machine_of(task);
	struct measurement m = { .machine = machine,
				 .contest = contest,
				 .fast_bytes = machine->plan.fast.bytes };
	int err = 0;

	if (machine->obstacle)
		return fail_machine("%s", machine->obstacle);
	interrupt_catch();
	log_note("Measuring %zu round%s of %zu: %s", contest->repeats,
		 contest->repeats == 1 ? "" : "s", contest->nr_contenders,
		 machine->command.line);
	for (; !err && m.round < contest->repeats; m.round++)
		err = run_round(&m);
	balancing_restore(&m.balancing);
	return err;
}
