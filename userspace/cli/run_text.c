// SPDX-License-Identifier: MIT
#include "cli/results.h"
#include "cli/run_text.h"
#include "report/result.h"
#include "report/story.h"

struct task recall_task(const struct run *run, bool with_costs)
{
	struct task task = { .ops = run->task };

	for (size_t m = 0; m < run->task->nr_metrics; m++) {
		const struct metric *metric = &run->task->metrics[m];

		if (result_is_idle(run, metric) ||
		    (metric->is_cost && !with_costs))
			task.idle_metrics |= 1U << m;
	}
	return task;
}

void stored_cells(struct table *table, const struct task *task,
		  const cJSON *holder)
{
	struct outcome outcome = {
		.score = json_number(holder, "score"),
		.margin = margin_of(holder),
		.hindrance =
			cJSON_GetStringValue(json_get(holder, "held_back_by")),
	};

	for (size_t m = 0; m < task->ops->nr_metrics; m++)
		outcome.metrics[m] = metric_of(holder, &task->ops->metrics[m]);
	outcome_cells(table, task, &outcome);
}

static void print_standings(const struct run *run, const char *member,
			    const char *where)
{
	const cJSON *standings = json_get(result_verdict(run), member);
	struct table table = { .text_columns = 1 };
	struct task task = recall_task(run, true);
	const cJSON *standing;

	if (!where || !json_first(standings))
		return;
	if (standing_task(run, json_first(standings)) != task.ops)
		task = (struct task){ .ops = &run->real };
	printf("\nOn held-out data, %s the %s:\n", venue_preposition(where),
	       where);
	table_cell(&table, "policy");
	outcome_headings(&table, &task);
	cJSON_ArrayForEach(standing, standings) {
		table_cell(&table, "%s%s", json_text(standing, "policy"),
			   standing_remark(standing));
		stored_cells(&table, &task, standing);
	}
	table_print(&table);
}

static void print_fitted(const cJSON *specs)
{
	const cJSON *spec;

	if (json_first(specs))
		puts("\nThe baselines, as fitted to the training data:");
	cJSON_ArrayForEach(spec, specs)
		printf("  %s\n", json_string(spec));
}

void print_verdict(const struct run *run)
{
	const cJSON *verdict = result_verdict(run),
		    *warnings = json_get(verdict, "warnings");
	struct buffer text = { 0 };
	const cJSON *warning;

	tell_verdict(run, &text);
	printf("Verdict: %s. %s", json_text(verdict, "outcome"), text.data);
	buffer_free(&text);
	cJSON_ArrayForEach(warning, warnings)
		printf("Warning: %s\n", json_string(warning));
}

static void print_failures(const cJSON *failures)
{
	const cJSON *failure;

	cJSON_ArrayForEach(failure, failures) {
		s64 others = json_integer(failure, "count") - 1;

		printf("Candidate %lld", json_integer(failure, "candidate"));
		if (others)
			printf(" and %lld more", others);
		printf(" failed: %s\n", json_text(failure, "error"));
	}
}

void print_accounts(const struct run *run, const cJSON *accounts)
{
	const cJSON *origin = json_get(accounts, "origin"),
		    *llm = json_get(accounts, "llm");
	struct buffer text = { 0 };

	print_failures(json_get(accounts, "failures"));
	tell_origin(origin, &text);
	tell_rates(llm, &text);
	tell_worth(run, llm, origin, &text);
	fputs(buffer_text(&text), stdout);
	buffer_free(&text);
}

void print_result(const struct run *run, const char *folder)
{
	printf("\n%s/best.c%s:\n\n%s\n", folder, result_verification(run),
	       run_fact(run, "winner"));
	gates_print_json(json_get(result_verdict(run), "gates"));
	print_fitted(json_get(result_verdict(run), "fitted"));
	print_standings(run, "simulated", "simulator");
	print_standings(run, "measured", run->task->machine);
	putchar('\n');
	print_accounts(run, run->result);
	printf("The report is %s/" REPORT_FILE ".\n\n", folder);
	print_verdict(run);
}
