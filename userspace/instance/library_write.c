// SPDX-License-Identifier: MIT
/* library.json, in a fixed order, so that an addition is a small diff. */
#include <cJSON.h>
#include <math.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/file.h"
#include "base/json.h"
#include "instance/library.h"

static cJSON *short_number(double value)
{
	char text[32];

	snprintf(text, sizeof(text), "%.6g", isfinite(value) ? value : 0);
	return cJSON_CreateRaw(text);
}

static void add_numbers(cJSON *object, const char *name, const double *values,
			size_t count)
{
	cJSON *array = cJSON_AddArrayToObject(object, name);

	for (size_t i = 0; i < count; i++)
		cJSON_AddItemToArray(array, short_number(values[i]));
}

static void add_texts(cJSON *object, const char *name, char *const *texts,
		      size_t count)
{
	cJSON_AddItemToObject(object, name,
			      cJSON_CreateStringArray(
				      (const char *const *)texts, (int)count));
}

static cJSON *member_to_json(const struct library *library,
			     const struct member *member)
{
	cJSON *json = cJSON_CreateObject(), *glimpses;

	cJSON_AddStringToObject(json, "name", member->name);
	add_numbers(json, "scores", member->scores, member->nr_columns);
	add_numbers(json, "gains", member->gains, member->nr_columns);
	glimpses = cJSON_AddArrayToObject(json, "glimpses");
	for (size_t i = 0; i < member->portrait.count; i++) {
		const struct glimpse *glimpse = &member->portrait.glimpses[i];
		cJSON *item = cJSON_CreateObject();

		cJSON_AddNumberToObject(item, "length",
					(double)glimpse->length);
		add_numbers(item, "values", glimpse->values,
			    library->nr_features);
		cJSON_AddItemToArray(glimpses, item);
	}
	return json;
}

cJSON *instance_to_json(const struct library *library, size_t index)
{
	const struct instance *instance = &library->instances[index];
	cJSON *json = cJSON_CreateObject();

	cJSON_AddStringToObject(json, "policy", instance->policy);
	cJSON_AddBoolToObject(json, "searched", instance->is_searched);
	cJSON_AddStringToObject(json, "searched_on", instance->searched_on);
	cJSON_AddStringToObject(json, "baseline", instance->baseline);
	cJSON_AddItemToObject(json, "gain", short_number(instance->gain));
	cJSON_AddNumberToObject(json, "judges", (double)instance->nr_judges);
	return json;
}

static void add_instance(cJSON *instances, const struct library *library,
			 size_t index)
{
	cJSON *json = instance_to_json(library, index);
	cJSON *members = cJSON_AddArrayToObject(json, "members");

	for (size_t m = 0; m < library->nr_members; m++)
		if (library->members[m].instance == index)
			cJSON_AddItemToArray(
				members,
				member_to_json(library, &library->members[m]));
	cJSON_AddItemToArray(instances, json);
}

static void add_options(cJSON *json, const struct options *options)
{
	for (size_t i = 0; i < options->nr_values; i++) {
		const struct option_value *value = &options->values[i];
		cJSON *list = json_get(json, value->name) ?:
				      cJSON_AddArrayToObject(json, value->name);

		json_push_text(list, value->text);
	}
}

static cJSON *library_to_json(const struct library *library)
{
	cJSON *json = cJSON_CreateObject(), *instances;

	cJSON_AddNumberToObject(json, "format", LIBRARY_FORMAT);
	cJSON_AddStringToObject(json, "task", library->task);
	cJSON_AddStringToObject(json, "objective", library->objective);
	add_options(cJSON_AddObjectToObject(json, "options"),
		    &library->options);
	add_texts(json, "features", library->features, library->nr_features);
	add_numbers(json, "spreads", library->spreads, library->nr_features);
	cJSON_AddNumberToObject(json, "radius", library->radius);
	add_texts(json, "baselines", library->baselines, library->nr_baselines);
	instances = cJSON_AddArrayToObject(json, "instances");
	for (size_t i = 0; i < library->nr_instances; i++)
		add_instance(instances, library, i);
	return json;
}

int library_write(const struct library *library)
{
	char *path = xasprintf("%s/" LIBRARY_FILE, library->folder);
	cJSON *json = library_to_json(library);
	char *printed = cJSON_Print(json);
	struct buffer text = { 0 };
	int err;

	buffer_printf(&text, "%s\n", printed);
	err = file_write(path, text.data, text.size);
	buffer_free(&text);
	free(printed);
	cJSON_Delete(json);
	free(path);
	return err;
}
