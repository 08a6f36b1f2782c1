// SPDX-License-Identifier: MIT
#include <limits.h>
#include <string.h>

#include "base/alloc.h"
#include "base/json.h"
#include "loader/verify/result_json.h"

static void put_text(cJSON *object, const char *name, const char *text)
{
	if (text)
		cJSON_AddStringToObject(object, name, text);
}

static void put_program(cJSON *item, const struct verify_program *program)
{
	put_text(item, "name", program->name);
	put_text(item, "section", program->section);
	put_text(item, "type", program->type);
	cJSON_AddBoolToObject(item, "ok", program->verdict == VERIFY_OK);
	put_text(item, "verdict", verify_verdicts[program->verdict]);
	cJSON_AddNumberToObject(item, "insns", program->insns);
	cJSON_AddNumberToObject(item, "states", program->states);
	cJSON_AddNumberToObject(item, "peak_states", program->peak_states);
	cJSON_AddNumberToObject(item, "stack_depth", program->stack);
	put_text(item, "stack_frames", program->stack_depths);
	if (program->baseline_insns)
		cJSON_AddNumberToObject(item, "baseline_insns",
					program->baseline_insns);
	put_text(item, "log", program->log);
}

static void put_fault(cJSON *item, const struct verify_fault *fault)
{
	put_text(item, "verdict", verify_verdicts[fault->verdict]);
	put_text(item, "program", fault->program);
	put_text(item, "file", fault->file);
	cJSON_AddNumberToObject(item, "line", fault->line);
	cJSON_AddNumberToObject(item, "column", fault->column);
	put_text(item, "source", fault->source);
	put_text(item, "message", fault->message);
	put_text(item, "remedy", fault->remedy ?: "");
	if (fault->kernel_lacks)
		cJSON_AddTrueToObject(item, "kernel_lacks");
}

static void put_result(cJSON *item, const struct verify_result *result)
{
	enum verify_verdict verdict = verify_result_verdict(result);
	cJSON *list;

	put_text(item, "file", result->file);
	put_text(item, "kernel", result->kernel);
	cJSON_AddBoolToObject(item, "ok", verdict == VERIFY_OK);
	put_text(item, "verdict", verify_verdicts[verdict]);
	list = cJSON_AddArrayToObject(item, "programs");
	for (size_t i = 0; i < result->nr_programs; i++)
		put_program(json_push_object(list), &result->programs[i]);
	list = cJSON_AddArrayToObject(item, "errors");
	for (size_t i = 0; i < result->nr_faults; i++)
		put_fault(json_push_object(list), &result->faults[i]);
	if (result->settings.count)
		list = cJSON_AddArrayToObject(item, "settings");
	for (size_t i = 0; i < result->settings.count; i++)
		json_push_text(list, result->settings.at[i]);
}

void verify_results_to_json(const struct verify_results *results,
			    cJSON *document)
{
	cJSON *list = cJSON_AddArrayToObject(document, "results");

	for (size_t i = 0; i < results->count; i++)
		put_result(json_push_object(list), &results->at[i]);
}

static const char *text_of(const cJSON *object, const char *name)
{
	return cJSON_GetStringValue(json_get(object, name));
}

static char *copy_of(const cJSON *object, const char *name)
{
	const char *text = text_of(object, name);

	return text ? xstrdup(text) : NULL;
}

static bool is_count(const cJSON *item)
{
	return cJSON_IsNumber(item) && item->valuedouble >= 0 &&
	       item->valuedouble <= INT_MAX;
}

static int count_of(const cJSON *object, const char *name)
{
	const cJSON *item = json_get(object, name);

	return is_count(item) ? item->valueint : 0;
}

/* Earlier releases wrote no verdicts, and then @verdict stays. */
static bool get_verdict(const cJSON *object, enum verify_verdict *verdict)
{
	const char *name = text_of(object, "verdict");

	for (int i = 0; name && verify_verdicts[i]; i++) {
		if (!strcmp(name, verify_verdicts[i])) {
			*verdict = i;
			return true;
		}
	}
	return !name;
}

static bool get_program(const cJSON *item, struct verify_result *result)
{
	const char *name = text_of(item, "name");
	struct verify_program *program;

	if (!name || !is_count(json_get(item, "insns")))
		return false;
	program = verify_add_program(result, name, text_of(item, "section"),
				     text_of(item, "type"));
	program->insns = count_of(item, "insns");
	program->states = count_of(item, "states");
	program->peak_states = count_of(item, "peak_states");
	program->stack = count_of(item, "stack_depth");
	program->stack_depths = copy_of(item, "stack_frames");
	program->baseline_insns = count_of(item, "baseline_insns");
	program->log = copy_of(item, "log");
	return get_verdict(item, &program->verdict);
}

static bool get_fault(const cJSON *item, struct verify_result *result)
{
	const char *message = text_of(item, "message");
	const char *remedy = text_of(item, "remedy");
	struct verify_fault *fault;

	if (!message)
		return false;
	fault = verify_add_fault(result, NULL, VERIFY_REJECTED,
				 remedy && *remedy ? remedy : NULL, "%s",
				 message);
	fault->program = copy_of(item, "program");
	fault->file = copy_of(item, "file");
	fault->line = count_of(item, "line");
	fault->column = count_of(item, "column");
	fault->source = copy_of(item, "source");
	fault->kernel_lacks = cJSON_IsTrue(json_get(item, "kernel_lacks"));
	return get_verdict(item, &fault->verdict);
}

static bool get_setting(const cJSON *item, struct verify_result *result)
{
	if (!cJSON_IsString(item))
		return false;
	words_add(&result->settings, xstrdup(item->valuestring));
	return true;
}

static bool get_each(const cJSON *object, const char *name,
		     bool (*get)(const cJSON *, struct verify_result *),
		     struct verify_result *result)
{
	const cJSON *list = json_get(object, name), *item;

	cJSON_ArrayForEach(item, list)
		if (!get(item, result))
			return false;
	return !list || cJSON_IsArray(list);
}

bool verify_results_from_json(const cJSON *document,
			      struct verify_results *results)
{
	const cJSON *list = json_get(document, "results"), *item;

	cJSON_ArrayForEach(item, list) {
		const char *file = text_of(item, "file");
		struct verify_result *result;

		if (!file)
			return false;
		result = verify_results_add(results, file,
					    text_of(item, "kernel"));
		if (!get_each(item, "programs", get_program, result) ||
		    !get_each(item, "errors", get_fault, result) ||
		    !get_each(item, "settings", get_setting, result))
			return false;
	}
	return cJSON_IsArray(list);
}
