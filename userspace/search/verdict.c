// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "policy/seeds.h"
#include "search/ruling.h"
#include "search/verdict.h"

#define SIMULATED_REPEATS 5
#define MEASURED_REPEATS 2

struct judging {
	const struct task *task;
	struct candidate **policies; /* the winner, then the seeds */
	size_t nr_policies;
	struct verdict *verdict;
};

const char *ruling_name(enum ruling ruling)
{
	return ruling == RULING_WIN ? "win" :
	       ruling == RULING_TIE ? "tie" :
				      "loss";
}

const char *standing_kind_name(enum standing_kind kind)
{
	static const char *const names[] = {
		[STANDING_WINNER] = "winner",
		[STANDING_SEED] = "seed",
		[STANDING_BASELINE] = "baseline",
		[STANDING_YARDSTICK] = "yardstick",
	};

	return names[kind];
}

/* 0, the winner's index, if there is none of this @kind. */
static size_t strongest(const struct standings *standings,
			enum standing_kind kind)
{
	const struct standing *at = standings->at;
	size_t best = 0;

	for (size_t i = 1; i < standings->count; i++)
		if (at[i].kind == kind &&
		    (!best || at[i].outcome.score > at[best].outcome.score))
			best = i;
	return best;
}

const struct standing *strongest_on_case(const struct standings *standings,
					 size_t index)
{
	const struct standing *best = NULL;

	for (size_t i = 0; i < standings->count; i++) {
		const struct standing *standing = &standings->at[i];

		if (standing->kind == STANDING_BASELINE &&
		    (!best ||
		     standing->cases[index].score > best->cases[index].score))
			best = standing;
	}
	return best;
}

static void compare(struct judging *j, const struct contest *contest,
		    const struct standings *standings)
{
	size_t rival = strongest(standings, STANDING_BASELINE),
	       yardstick = strongest(standings, STANDING_YARDSTICK);
	const struct outcome *ours = &standings->at[0].outcome,
			     *theirs = &standings->at[rival].outcome;
	const struct task *task = task_at(j->task, contest->venue);
	struct verdict *verdict = j->verdict;

	verdict->venue = contest->venue;
	if (task->ops->has_intervals)
		verdict->ruling = rule_by_interval(task, contest, rival,
						   verdict);
	else if (task->ops->has_stretches)
		verdict->ruling = rule_by_stretches(task, ours, theirs);
	else
		verdict->ruling = rule_by_repeats(task, contest, rival);
	verdict->baseline = standings->at[rival].name;
	verdict->gain = task->ops->gain(task, ours, theirs);
	verdict->yardstick = yardstick ? contest->contenders[yardstick].name :
					 NULL;
	if (!yardstick)
		return;
	verdict->headroom = task->ops->gain(task,
					    &standings->at[yardstick].outcome,
					    theirs);
}

static void decide(struct judging *j, const struct contest *contest,
		   struct standings *standings)
{
	const char *hindrance = NULL;

	for (size_t i = 0; i < contest->nr_contenders; i++) {
		struct standing *standing = &standings->at[i];

		standing->outcome = contest_total(
			task_at(j->task, contest->venue), contest, i);
		standing->cases = xcalloc(contest->nr_cases,
					  sizeof(*standing->cases));
		for (size_t c = 0; c < contest->nr_cases; c++)
			standing->cases[c] = contest_mean(contest, i, c);
		if (standing->outcome.hindrance)
			hindrance = standing->outcome.hindrance;
	}
	if (hindrance)
		buffer_printf(
			&j->verdict->warnings,
			"real runs were held back by %s, so the verdict is the simulator's\n",
			hindrance);
	else
		compare(j, contest, standings);
}

static void enter(struct contender **list, struct standings *standings,
		  struct contender contender, enum standing_kind kind)
{
	size_t count = standings->count;
	struct standing *standing = ARRAY_PUSH(standings->at, standings->count);

	*ARRAY_PUSH(*list, count) = contender;
	snprintf(standing->name, sizeof(standing->name), "%s", contender.name);
	standing->kind = kind;
}

/* The contenders, to be freed. Each gets a standing that has no outcome yet. */
static struct contender *line_up(const struct judging *j, enum venue venue,
				 struct standings *standings)
{
	const struct task_ops *ops = task_at(j->task, venue)->ops;
	struct contender *list = NULL;
	const char *name;

	enter(&list, standings,
	      (struct contender){ .name = "best.c",
				  .policy = &j->policies[0]->native },
	      STANDING_WINNER);
	for (size_t i = 0; (name = ops->baseline(ops, venue, i)); i++) {
		enter(&list, standings, (struct contender){ .name = name },
		      STANDING_BASELINE);
		list[standings->count - 1].name =
			rivals_spec(&j->verdict->rivals, name);
	}
	for (size_t i = 0; ops->yardstick && (name = ops->yardstick(i)); i++)
		enter(&list, standings, (struct contender){ .name = name },
		      STANDING_YARDSTICK);
	for (size_t i = 1; venue == VENUE_SIMULATOR && !ops->rivals_are_seeds &&
			   i < j->nr_policies;
	     i++)
		enter(&list, standings,
		      (struct contender){ .name = j->policies[i]->origin,
					  .policy = &j->policies[i]->native },
		      STANDING_SEED);
	return list;
}

static int hold_contest(struct judging *j, enum venue venue,
			struct standings *standings)
{
	const struct task *task = task_at(j->task, venue);
	bool real = venue == VENUE_MACHINE;
	struct contest contest = {
		.part = PART_HELD_OUT,
		.venue = venue,
		.is_vital = true,
		.repeats = task->repeats	    ? task->repeats :
			   real			    ? MEASURED_REPEATS :
			   task->ops->has_stretches ? 1 :
						      SIMULATED_REPEATS,
	};
	struct contender *list = line_up(j, venue, standings);
	int err;

	contest.contenders = list;
	contest.nr_contenders = standings->count;
	err = contest_run(task, &contest);
	if (err)
		standings->count = 0;
	else
		decide(j, &contest, standings);
	free(contest.outcomes);
	free(list);
	return err;
}

static int add_seeds(struct judging *j, const struct template *template)
{
	struct diagnostics diagnostics = { 0 };
	struct seed seed;
	int err = 0;

	for (size_t i = 0; !err && seed_at(template->name, i, &seed); i++)
		err = candidate_new(template, seed.source, seed.name,
				    ARRAY_PUSH(j->policies, j->nr_policies),
				    &diagnostics);
	return err;
}

/* Nothing wins by a rival's failure. */
static void note_faults(struct verdict *verdict)
{
	for (size_t i = 0; i < verdict->simulated.count; i++) {
		const struct standing *standing = &verdict->simulated.at[i];

		if (!*standing->outcome.fault)
			continue;
		buffer_printf(&verdict->warnings,
			      "%s has no held-out score: %s\n", standing->name,
			      standing->outcome.fault);
		if (!i)
			verdict->ruling = RULING_LOSS;
		else if (standing->name == verdict->baseline)
			verdict->ruling = MIN(verdict->ruling, RULING_TIE);
	}
}

static void add_warnings(struct judging *j)
{
	const struct gate_report *gates = &j->policies[0]->gates;
	const struct task_ops *ops = j->task->ops;
	struct verdict *verdict = j->verdict;
	const struct standings *decisive = verdict_standings(verdict);
	const struct task *judge = task_at(j->task, verdict->venue);

	note_faults(verdict);
	for (size_t i = 0; i < ops->nr_gates; i++) {
		if (!gates->results[i].passed)
			buffer_printf(&verdict->warnings,
				      "it fails the %s gate: %s\n",
				      ops->gates[i], gates->results[i].detail);
		if (gates->results[i].warning[0])
			buffer_printf(&verdict->warnings, "%s\n",
				      gates->results[i].warning);
	}
	if ((judge->ops->qualifies &&
	     !judge->ops->qualifies(judge, &decisive->at[0].outcome,
				    &verdict->warnings)) ||
	    gates->nr_failed)
		verdict->ruling = MIN(verdict->ruling, RULING_TIE);
}

/* Of the winner, its rival in the simulator, and the yardstick. */
static void draw_charts(struct judging *j)
{
	const struct standings *standings = &j->verdict->simulated;
	size_t rival = strongest(standings, STANDING_BASELINE),
	       yardstick = strongest(standings, STANDING_YARDSTICK);
	const struct contender contenders[] = {
		{ .name = "best.c", .policy = &j->policies[0]->native },
		{ .name = rivals_spec(&j->verdict->rivals,
				      standings->at[rival].name) },
		{ .name = standings->at[yardstick].name },
	};
	bool was_muted = mute_errors(true);

	j->verdict->charts = cJSON_CreateArray();
	if (j->task->ops->chart(j->task, contenders, yardstick ? 3 : 2,
				j->verdict->charts))
		log_warning("the report will lack a chart: %s", last_error());
	mute_errors(was_muted);
}

/* The failure of a user's command is theirs to mend, and gives no verdict. */
static int measure(struct judging *j)
{
	int err = hold_contest(j, VENUE_MACHINE, &j->verdict->measured);

	if (!err || (j->task->real && !interrupted()))
		return err;
	buffer_printf(
		&j->verdict->warnings,
		"real runs did not finish (%s), so the verdict is the simulator's\n",
		last_error());
	return 0;
}

int verdict_reach(const struct task *task, struct candidate *winner,
		  enum venue venue, struct verdict *verdict)
{
	struct judging j = { .task = task, .verdict = verdict };
	struct native_batch *code = NULL;
	int err;

	*verdict = (struct verdict){ .least_gain = NAN, .most_gain = NAN };
	*ARRAY_PUSH(j.policies, j.nr_policies) = winner;
	err = add_seeds(&j, winner->policy->template);
	if (!err)
		err = candidates_compile(task, j.policies, j.nr_policies,
					 &code);
	if (!err)
		err = rivals_fit(task, &verdict->rivals);
	if (!err)
		err = hold_contest(&j, VENUE_SIMULATOR, &verdict->simulated);
	if (!err && venue == VENUE_MACHINE)
		err = measure(&j);
	if (!err)
		add_warnings(&j);
	if (!err && task->ops->chart && !interrupted())
		draw_charts(&j);
	native_free(code);
	while (j.nr_policies > 1)
		candidate_free(j.policies[--j.nr_policies]);
	free(j.policies);
	return err;
}

static void standings_free(struct standings *standings)
{
	for (size_t i = 0; i < standings->count; i++)
		free(standings->at[i].cases);
	free(standings->at);
}

void verdict_free(struct verdict *verdict)
{
	rivals_free(&verdict->rivals);
	standings_free(&verdict->simulated);
	standings_free(&verdict->measured);
	buffer_free(&verdict->warnings);
	cJSON_Delete(verdict->charts);
}
