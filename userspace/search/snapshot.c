// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/json.h"
#include "search/snapshot.h"

cJSON *exact_number(double value)
{
	char text[32];

	snprintf(text, sizeof(text), "%a", value);
	return cJSON_CreateString(text);
}

double exact_value(const cJSON *item)
{
	return cJSON_IsString(item) ? strtod(item->valuestring, NULL) : NAN;
}

static void put_real(cJSON *object, const char *name, double value)
{
	cJSON_AddItemToObject(object, name, exact_number(value));
}

static double get_real(const cJSON *object, const char *name)
{
	return exact_value(json_get(object, name));
}

/* Metrics and gates go by name, so that a task may gain more. */
static void put_outcome(cJSON *json, const struct task_ops *ops,
			const struct outcome *outcome)
{
	cJSON *metrics = cJSON_AddObjectToObject(json, "metrics");
	cJSON *stretches = cJSON_AddArrayToObject(json, "stretches");

	put_real(json, "score", outcome->score);
	for (size_t i = 0; i < ops->nr_metrics; i++)
		put_real(metrics, ops->metrics[i].name, outcome->metrics[i]);
	for (size_t i = 0; ops->has_stretches && i < TASK_STRETCHES; i++)
		cJSON_AddItemToArray(stretches,
				     exact_number(outcome->stretches[i]));
}

static struct outcome get_outcome(const cJSON *json, const struct task_ops *ops)
{
	const cJSON *metrics = json_get(json, "metrics");
	const cJSON *stretches = json_get(json, "stretches");
	struct outcome outcome = { .score = get_real(json, "score") };

	for (size_t i = 0; i < ops->nr_metrics; i++)
		outcome.metrics[i] = get_real(metrics, ops->metrics[i].name);
	for (int i = 0; ops->has_stretches && i < TASK_STRETCHES; i++)
		outcome.stretches[i] =
			exact_value(cJSON_GetArrayItem(stretches, i));
	return outcome;
}

static void put_gates(cJSON *json, const struct task_ops *ops,
		      const struct gate_report *gates)
{
	for (size_t i = 0; i < ops->nr_gates; i++) {
		const struct gate_result *result = &gates->results[i];
		cJSON *gate = cJSON_AddObjectToObject(json, ops->gates[i]);

		cJSON_AddBoolToObject(gate, "passed", result->passed);
		put_real(gate, "shortfall", result->shortfall);
		cJSON_AddStringToObject(gate, "detail", result->detail);
		cJSON_AddStringToObject(gate, "warning", result->warning);
	}
}

static void get_gates(const cJSON *json, const struct task_ops *ops,
		      struct gate_report *gates)
{
	for (size_t i = 0; i < ops->nr_gates; i++) {
		const cJSON *gate = json_get(json, ops->gates[i]);
		struct gate_result *result = &gates->results[i];

		result->passed = cJSON_IsTrue(json_get(gate, "passed"));
		result->shortfall = gate ? get_real(gate, "shortfall") : 0;
		snprintf(result->detail, sizeof(result->detail), "%s",
			 json_text(gate, "detail"));
		snprintf(result->warning, sizeof(result->warning), "%s",
			 json_text(gate, "warning"));
		gates->nr_failed += !result->passed;
	}
}

cJSON *snapshot_take(const struct task_ops *ops,
		     const struct candidate *candidate)
{
	const struct estimate *estimate = &candidate->estimate;
	cJSON *json = cJSON_CreateObject();
	cJSON *estimated = cJSON_AddObjectToObject(json, "estimate");

	cJSON_AddNumberToObject(json, "id", (double)candidate->id);
	cJSON_AddNumberToObject(json, "family", (double)candidate->family);
	cJSON_AddStringToObject(json, "origin", candidate->origin);
	cJSON_AddStringToObject(json, "source", candidate->source);
	cJSON_AddBoolToObject(json, "verified", candidate->verified);
	put_real(json, "screen_score", candidate->screen_score);
	put_real(json, "fitness", candidate->fitness);
	put_outcome(cJSON_AddObjectToObject(json, "training"), ops,
		    &candidate->training);
	put_gates(cJSON_AddObjectToObject(json, "gates"), ops,
		  &candidate->gates);

	put_outcome(estimated, ops, &estimate->outcome);
	put_real(estimated, "caution", estimate->caution);
	put_real(estimated, "fitness", estimate->fitness);
	cJSON_AddNumberToObject(estimated, "failed",
				(double)estimate->nr_failed);
	return json;
}

bool snapshot_restore(const struct task_ops *ops,
		      const struct template *template, const cJSON *json,
		      struct candidate **out)
{
	const cJSON *estimated = json_get(json, "estimate");
	const char *source = json_text(json, "source");
	struct diagnostics diagnostics = { 0 };
	struct candidate *candidate;

	if (candidate_new(template, source, json_text(json, "origin"), out,
			  &diagnostics))
		return false;
	candidate = *out;
	free(candidate->source);
	candidate->source = xstrdup(source);
	candidate->fate = FATE_ADMITTED;
	candidate->id = json_integer(json, "id");
	candidate->family = json_integer(json, "family");
	candidate->verified = cJSON_IsTrue(json_get(json, "verified"));
	candidate->screen_score = get_real(json, "screen_score");
	candidate->fitness = get_real(json, "fitness");
	candidate->training = get_outcome(json_get(json, "training"), ops);
	get_gates(json_get(json, "gates"), ops, &candidate->gates);
	candidate->estimate = (struct estimate){
		.outcome = get_outcome(estimated, ops),
		.caution = get_real(estimated, "caution"),
		.fitness = get_real(estimated, "fitness"),
		.nr_failed = json_integer(estimated, "failed"),
	};
	return true;
}
