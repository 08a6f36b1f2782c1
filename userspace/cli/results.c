// SPDX-License-Identifier: MIT
#include <math.h>

#include "base/json.h"
#include "cli/results.h"

void interval_to_json(cJSON *object, double low, double high)
{
	cJSON_AddItemToObject(object, "interval",
			      isnan(low) ? cJSON_CreateNull() :
					   cJSON_CreateDoubleArray(
						   (double[]){ low, high }, 2));
}

cJSON *outcome_to_json(cJSON *array, const struct task *task,
		       const char *policy, const char *instance,
		       const struct outcome *outcome)
{
	cJSON *item = json_push_object(array), *metrics, *cost = NULL;

	cJSON_AddStringToObject(item, "policy", policy);
	if (instance)
		cJSON_AddStringToObject(item, "instance", instance);
	cJSON_AddNumberToObject(item, "score", outcome->score);
	if (task->ops->has_intervals)
		interval_to_json(item, outcome->score - outcome->margin,
				 outcome->score + outcome->margin);
	metrics = cJSON_AddObjectToObject(item, "metrics");
	for (size_t m = 0; m < task->ops->nr_metrics; m++) {
		const struct metric *metric = &task->ops->metrics[m];

		if (metric->is_cost && !cost)
			cost = cJSON_AddObjectToObject(item, "cost");
		cJSON_AddNumberToObject(metric->is_cost ? cost : metrics,
					metric->name, outcome->metrics[m]);
	}
	if (outcome->hindrance)
		cJSON_AddStringToObject(item, "held_back_by",
					outcome->hindrance);
	return item;
}

static bool is_shown(const struct task *task, size_t metric)
{
	return task->ops->metrics[metric].heading &&
	       !(task->idle_metrics >> metric & 1);
}

void outcome_headings(struct table *table, const struct task *task)
{
	table_cell(table, "score");
	if (task->ops->has_intervals)
		table_cell(table, "95%% interval");
	for (size_t m = 0; m < task->ops->nr_metrics; m++)
		if (is_shown(task, m))
			table_cell(table, "%s", task->ops->metrics[m].heading);
	table_end_row(table);
}

void outcome_cells(struct table *table, const struct task *task,
		   const struct outcome *outcome)
{
	table_cell(table, "%.5g", outcome->score);
	if (task->ops->has_intervals)
		table_cell(table, "%s", margin_format(outcome->margin).text);
	for (size_t m = 0; m < task->ops->nr_metrics; m++) {
		const struct metric *metric = &task->ops->metrics[m];

		if (is_shown(task, m))
			table_cell(table, "%s",
				   metric_format(metric, outcome->metrics[m])
					   .text);
	}
	if (outcome->hindrance)
		table_cell(table, "(held back by %s)", outcome->hindrance);
	table_end_row(table);
}

void gates_to_json(cJSON *array, const struct task_ops *ops,
		   const struct gate_report *report)
{
	for (size_t i = 0; i < ops->nr_gates; i++) {
		cJSON *item = json_push_object(array);

		cJSON_AddStringToObject(item, "name", ops->gates[i]);
		cJSON_AddBoolToObject(item, "passed",
				      report->results[i].passed);
		cJSON_AddStringToObject(item, "detail",
					report->results[i].detail);
	}
}

void gates_print_json(const cJSON *gates)
{
	struct table table = { .text_columns = 3 };
	const cJSON *gate;

	cJSON_ArrayForEach(gate, gates) {
		table_cell(&table, "%s",
			   cJSON_IsTrue(json_get(gate, "passed")) ? "pass" :
								    "FAIL");
		table_cell(&table, "%s", json_text(gate, "name"));
		table_cell(&table, "%s", json_text(gate, "detail"));
		table_end_row(&table);
	}
	table_print(&table);
}

void gates_print(const struct task_ops *ops, const struct gate_report *report)
{
	cJSON *gates = cJSON_CreateArray();

	gates_to_json(gates, ops, report);
	gates_print_json(gates);
	cJSON_Delete(gates);
}
