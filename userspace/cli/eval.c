// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/error.h"
#include "base/sandbox.h"
#include "cli/cli.h"
#include "cli/eval_csv.h"
#include "cli/eval_drift.h"
#include "cli/eval_expect.h"
#include "cli/league.h"
#include "cli/results.h"
#include "cli/roster.h"

static const char *instance_name(const struct task *task, size_t index)
{
	return task->ops->case_name(task, PART_GIVEN, index);
}

static void add_json(cJSON *json, const struct task *task,
		     const struct contest *contest)
{
	cJSON *results, *overall;

	cJSON_AddStringToObject(json, "task", task->ops->name);
	cJSON_AddStringToObject(json, "objective", task->objective);
	results = cJSON_AddArrayToObject(json, "results");
	overall = cJSON_AddArrayToObject(json, "overall");
	for (size_t i = 0; i < contest->nr_cases; i++) {
		for (size_t who = 0; who < contest->nr_contenders; who++) {
			struct outcome mean = contest_mean(contest, who, i);

			outcome_to_json(results, task,
					contest->contenders[who].name,
					instance_name(task, i), &mean);
		}
	}
	for (size_t who = 0; who < contest->nr_contenders; who++) {
		struct outcome total = contest_total(task, contest, who);
		cJSON *item = outcome_to_json(overall, task,
					      contest->contenders[who].name,
					      NULL, &total);

		if (league_exists(task, contest))
			cJSON_AddNumberToObject(item, "beats_all_baselines",
						league_share(task, contest,
							     who));
	}
	if (league_exists(task, contest))
		league_add_oracle(json, task, contest);
}

static void print_table(const struct task *task, const struct contest *contest)
{
	size_t groups = contest->nr_cases + (contest->nr_cases > 1);
	struct table table = { .text_columns = 2 };

	table_cell(&table, "instance");
	table_cell(&table, "policy");
	outcome_headings(&table, task);
	for (size_t i = 0; i < groups; i++) {
		bool overall = i == contest->nr_cases;

		for (size_t who = 0; who < contest->nr_contenders; who++) {
			struct outcome outcome =
				overall ? contest_total(task, contest, who) :
					  contest_mean(contest, who, i);

			table_cell(&table, "%s",
				   who	   ? "" :
				   overall ? "overall" :
					     instance_name(task, i));
			table_cell(&table, "%s", contest->contenders[who].name);
			outcome_cells(&table, task, &outcome);
		}
	}
	if (league_exists(task, contest)) {
		struct outcome oracle = league_oracle(task, contest);

		table_cell(&table, "%s", "");
		table_cell(&table, "best baseline of each");
		outcome_cells(&table, task, &oracle);
	}
	table_print(&table);
	if (league_exists(task, contest))
		league_print(task, contest);
}

static void print_state(const struct final_state *state, const char *policy,
			const char *instance)
{
	printf("\n%s on %s\n%sfinal %s:", policy, instance, state->summary,
	       state->title);
	for (size_t i = 0; i < state->nr_items; i++)
		printf(" %s", state->items[i]);
	putchar('\n');
}

/* In the order of the results. */
static int report_states(struct invocation *call, const struct task *task,
			 const struct roster *roster)
{
	cJSON *results = cJSON_GetObjectItem(call->json, "results");
	cJSON *result = results ? results->child : NULL;

	for (size_t row = 0; row < task->nr_cases[PART_GIVEN] * roster->count;
	     row++) {
		const struct contender *contender =
			&roster->contenders[row % roster->count];
		struct final_state state = { 0 };
		int err = task->ops->inspect(task, contender,
					     row / roster->count, &state);

		if (err)
			return err;
		if (result) {
			cJSON *items = cJSON_AddArrayToObject(result,
							      state.title);

			for (size_t i = 0; i < state.nr_items; i++)
				cJSON_AddItemToArray(items,
						     cJSON_CreateString(
							     state.items[i]));
			result = result->next;
		} else {
			print_state(&state, contender->name,
				    instance_name(task, row / roster->count));
		}
		while (state.nr_items)
			free(state.items[--state.nr_items]);
		free(state.items);
		free(state.summary);
	}
	return 0;
}

static int report_gates(struct invocation *call, const struct task *task,
			const struct roster *roster)
{
	cJSON *all = cJSON_AddObjectToObject(call->json, "gates");
	int result = 0;

	for (size_t i = 0; i < roster->count; i++) {
		const struct contender *contender = &roster->contenders[i];
		struct gate_report report;
		int err;

		if (!contender->policy)
			continue;
		err = gates_run(task->ops, contender->policy, task->jobs,
				&report);
		if (err)
			return err;
		if (call->json) {
			gates_to_json(cJSON_AddArrayToObject(all,
							     contender->name),
				      task->ops, &report);
		} else {
			printf("\n%s:\n", contender->name);
			gates_print(task->ops, &report);
		}
		if (report.nr_failed)
			result = ERR_REJECTED;
	}
	return result;
}

/* Tells the first fault of each contender. */
static int check_faults(const struct contest *contest)
{
	int err = 0;

	for (size_t who = 0; err != ERR_INPUT && who < contest->nr_contenders;
	     who++) {
		int own = 0;

		for (size_t i = 0; !own && i < contest->nr_cases; i++)
			own = outcome_check(&contest_outcomes(contest, who,
							      0)[i],
					    contest->contenders[who].name);
		err = worse_error(err, own);
	}
	return err;
}

static int evaluate(struct invocation *call, const struct task *task,
		    const struct roster *roster,
		    struct expectation *expectation)
{
	struct contest contest = {
		.part = PART_GIVEN,
		.venue = task->venue,
		.contenders = roster->contenders,
		.nr_contenders = roster->count,
		.repeats = MAX(task->repeats, 1),
	};
	int err = contest_run(task, &contest) ?: check_faults(&contest);

	if (!err && call->json)
		add_json(call->json, task, &contest);
	else if (!err && option_text(&call->options, "csv"))
		print_csv(task, &contest,
			  option_text(&call->options, "oracle"));
	else if (!err)
		print_table(task, &contest);
	if (!err)
		expect_note(expectation, &contest);
	free(contest.outcomes);
	if (!err)
		err = drift_report(call, task, roster);
	if (!err && option_text(&call->options, "verbose") &&
	    task->ops->inspect)
		err = report_states(call, task, roster);
	if (err)
		return err;
	if (option_text(&call->options, "gates"))
		err = report_gates(call, task, roster);
	return worse_error(err, expect_report(expectation, call->json));
}

static int evaluate_named(struct invocation *call, const struct task *task)
{
	struct expectation expectation = { 0 };
	struct roster roster;
	int err;

	if (call->options.command && task->venue == VENUE_SIMULATOR)
		return fail_input("the command runs only with --on %s",
				  task->ops->machine);
	err = roster_open(&roster, task, &call->options, "policy");
	if (!err)
		err = expect_prepare(&expectation, &call->options, task,
				     &roster);
	if (!err)
		err = drift_prepare(call, &roster);
	if (!err)
		err = evaluate(call, task, &roster, &expectation);
	expect_free(&expectation);
	roster_close(&roster);
	return err;
}

static int run_eval(struct invocation *call)
{
	struct task *task;
	int err = require_option(call, "policy", "--policy all,best.c");

	if (!err && option_text(&call->options, "csv") &&
	    (call->json || option_text(&call->options, "gates") ||
	     option_text(&call->options, "verbose")))
		err = fail_input(
			"--csv goes with none of -j, --gates and --verbose");
	/* An evaluator could read them from this process too. */
	wipe_api_keys();
	if (!err)
		err = open_task(call, &task);
	if (err)
		return err;
	err = evaluate_named(call, task_as_asked(task));
	task->ops->close(task);
	return err;
}

static const struct option_spec options[] = {
	{ "policy", "LIST",
	  "policy files, baselines and seeds by name, libraries,\nor \"all\" for every baseline",
	  0, true },
	{ "guardrail", "BASELINE|off",
	  "what a library falls back to (its best baseline)", 0, false },
	{ "save-unmatched", "DIR",
	  "write the stretches that match nothing in a library", 0, false },
	{ "gates", NULL, "also run the task's gates; exit 1 if one fails", 0,
	  false },
	{ "expect", "FILE|SCORE",
	  "exit 1 if a score is below this one, or below its\nown in FILE, the saved output of eval -j",
	  0, false },
	{ "tolerance", "P%", "how far below that it may be (0%)", 0, false },
	{ "verbose", NULL, "also print what each cache holds at the end", 0,
	  false },
	{ "csv", NULL, "print CSV", 0, false },
	{ "oracle", NULL,
	  "with --csv, add the best listed baseline of each\ninstance, as oracle:NAME",
	  0, false },
	JOBS_OPTION,
	{ 0 },
};

const struct verb eval_verb = {
	.name = "eval",
	.summary = "score policies and baselines side by side",
	.usage = "TASK INSTANCE --policy LIST [options]",
	.examples =
		"  whet eval cc --link 12mbit --rtt 20ms --policy all,copa,run/best.c\n"
		"  sudo whet eval cc --link lte.trace --on kernel --repeats 3 \\\n"
		"      --policy cubic,bbr,run/best.c\n"
		"  whet eval cc --link lte.trace --policy best.c --expect scores.json\n"
		"  whet eval cache --trace web.csv --capacity 1%,10% --policy all\n"
		"  whet eval cache --trace loop_large --frames 16 --policy lru --verbose\n"
		"  whet eval cache --trace week.csv --capacity 1GiB --policy lib,gdsf\n"
		"  sudo whet eval tier --on machine --near 0 --far 1 --fast 25% \\\n"
		"      --policy all,run/best.c -- ./app\n",
	.options = options,
	.takes_task = true,
	.run = run_eval,
};
