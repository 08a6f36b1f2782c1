// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>

#include "cli/eval_csv.h"
#include "cli/league.h"
#include "cli/table.h"

static void csv_number(struct table *table, double value)
{
	if (isnan(value))
		table_cell(table, "%s", "");
	else
		table_cell(table, value == rint(value) ? "%.0f" : "%.9g",
			   value);
}

static void add_headings(struct table *table, const struct task *task)
{
	table_cell(table, "policy");
	table_cell(table, "instance");
	table_cell(table, "score");
	if (task->ops->has_intervals) {
		table_cell(table, "score_low");
		table_cell(table, "score_high");
	}
	for (size_t m = 0; m < task->ops->nr_metrics; m++)
		table_cell(table, "%s", task->ops->metrics[m].name);
	table_cell(table, "held_back_by");
	table_end_row(table);
}

static void add_row(struct table *table, const struct task *task,
		    const struct contest *contest, const char *prefix,
		    size_t who, size_t index)
{
	struct outcome mean = contest_mean(contest, who, index);

	table_cell(table, "%s%s", prefix, contest->contenders[who].name);
	table_cell(table, "%s", task->ops->case_name(task, PART_GIVEN, index));
	table_cell(table, "%.9g", mean.score);
	if (task->ops->has_intervals) {
		csv_number(table, mean.score - mean.margin);
		csv_number(table, mean.score + mean.margin);
	}
	for (size_t m = 0; m < task->ops->nr_metrics; m++)
		csv_number(table, mean.metrics[m]);
	table_cell(table, "%s", mean.hindrance ?: "");
	table_end_row(table);
}

void print_csv(const struct task *task, const struct contest *contest,
	       bool with_oracle)
{
	size_t *picks = with_oracle ? league_picks(task, contest) : NULL;
	struct table table = { 0 };

	add_headings(&table, task);
	for (size_t i = 0; i < contest->nr_cases; i++) {
		for (size_t who = 0; who < contest->nr_contenders; who++)
			add_row(&table, task, contest, "", who, i);
		if (picks && picks[i] != NO_BASELINE)
			add_row(&table, task, contest, "oracle:", picks[i], i);
	}
	table_print_csv(&table);
	free(picks);
}
