// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "base/json.h"
#include "cli/library_output.h"
#include "cli/table.h"

/* In a row of the table. */
#define MOST_NAMES 3

static void set_policy(cJSON *json, const struct library *library, size_t index)
{
	char *policy = library_policy(library, index);

	json_set(json, "policy", cJSON_CreateString(policy));
	json_set(json, "searched",
		 cJSON_CreateBool(library->instances[index].is_searched));
	free(policy);
}

static void add_instance(cJSON *instances, const struct library *library,
			 size_t index)
{
	cJSON *json = instance_to_json(library, index), *members;

	cJSON_AddItemToArray(instances, json);
	cJSON_AddNumberToObject(json, "instance", (double)index);
	set_policy(json, library, index);
	members = cJSON_AddArrayToObject(json, "members");
	for (size_t m = 0; m < library->nr_members; m++)
		if (library->members[m].instance == index)
			json_push_text(members, library->members[m].name);
}

static void add_library(cJSON *json, const struct library *library)
{
	cJSON *instances;

	cJSON_AddStringToObject(json, "library", library->folder);
	cJSON_AddStringToObject(json, "task", library->task);
	cJSON_AddStringToObject(json, "objective", library->objective);
	cJSON_AddNumberToObject(json, "best_instance",
				(double)library->best_instance);
	cJSON_AddStringToObject(json, "best_baseline",
				library->baselines[library->best_baseline]);
	instances = cJSON_AddArrayToObject(json, "instances");
	for (size_t i = 0; i < library->nr_instances; i++)
		add_instance(instances, library, i);
}

static void members_cell(struct table *table, const struct library *library,
			 size_t index)
{
	struct buffer names = { 0 };
	size_t count = 0;

	for (size_t m = 0; m < library->nr_members; m++)
		if (library->members[m].instance == index &&
		    count++ < MOST_NAMES)
			buffer_list_item(&names,
					 basename(library->members[m].name));
	if (count > MOST_NAMES)
		buffer_printf(&names, " and %zu more", count - MOST_NAMES);
	table_cell(table, "%s", buffer_text(&names));
	buffer_free(&names);
}

static void print_library(const struct library *library)
{
	static const char *const headings[] = { "instance", "workloads",
						"policy", "rival",
						"search's gain" };
	struct table table = { .text_columns = 4 };

	for (size_t i = 0; i < ARRAY_SIZE(headings); i++)
		table_cell(&table, "%s", headings[i]);
	table_end_row(&table);
	for (size_t i = 0; i < library->nr_instances; i++) {
		const struct instance *instance = &library->instances[i];
		char *policy = library_policy(library, i);

		table_cell(&table, "%zu", i);
		members_cell(&table, library, i);
		table_cell(&table, "%s", policy);
		table_cell(&table, "%s", instance->baseline);
		table_cell(&table, "%+.1f%%", 100 * instance->gain);
		table_end_row(&table);
		free(policy);
	}
	table_print(&table);
	printf("\nOver all workloads, instance %zu has the best policy, and the best baseline is %s.\n",
	       library->best_instance,
	       library->baselines[library->best_baseline]);
}

void show_library(struct invocation *call, const struct library *library)
{
	if (call->json)
		add_library(call->json, library);
	else
		print_library(library);
}

/* A policy that was fitted to something unlike is a poor guess. */
static size_t instance_to_use(const struct library *library,
			      const struct match *match)
{
	return match->is_new ? library->best_instance : match->instance;
}

static void add_pick(cJSON *json, const struct library *library,
		     const char *input, const struct match *match)
{
	cJSON_AddStringToObject(json, "library", library->folder);
	cJSON_AddStringToObject(json, "workload", input);
	cJSON_AddBoolToObject(json, "new", match->is_new);
	cJSON_AddNumberToObject(json, "instance", (double)match->instance);
	cJSON_AddStringToObject(json, "nearest",
				library->members[match->member].name);
	cJSON_AddNumberToObject(json, "distance",
				round(match->distance * 1e4) / 1e4);
	cJSON_AddNumberToObject(json, "radius", library->radius);
	set_policy(json, library, instance_to_use(library, match));
}

static void print_pick(const struct library *library, const char *input,
		       const struct match *match)
{
	const char *nearest = library->members[match->member].name;
	char *policy = library_policy(library, instance_to_use(library, match));

	if (match->is_new)
		printf("%s is new: its distance from the nearest, %s of instance %zu, is %.2f, beyond %g.\n"
		       "With --search, whet finds it a policy. The best over all workloads is %s\n",
		       input, nearest, match->instance, match->distance,
		       library->radius, policy);
	else
		printf("%s belongs to instance %zu, at a distance of %.2f from %s.\n"
		       "Its policy is %s\n",
		       input, match->instance, match->distance, nearest,
		       policy);
	free(policy);
}

void show_pick(struct invocation *call, const struct library *library,
	       const char *input, const struct match *match)
{
	if (call->json)
		add_pick(call->json, library, input, match);
	else
		print_pick(library, input, match);
}
