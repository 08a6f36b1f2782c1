// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/file.h"
#include "base/json.h"
#include "cli/doctor_calibrate.h"
#include "cli/table.h"
#include "tasks/tier/live/calibrate.h"
#include "tasks/tier/live/nodes.h"

#define UNSATURATED "the processors could not load the node beyond its knee"
#define OF_THE_PROGRAM "it depends on the program"

struct figure {
	const char *name; /* as in the file */
	double value;
	const char *why_default; /* NULL if it was measured */
};

static void add_json(const struct figure *figure, cJSON *array)
{
	cJSON *item = json_push_object(array);

	cJSON_AddStringToObject(item, "name", figure->name);
	cJSON_AddNumberToObject(item, "value", figure->value);
	cJSON_AddBoolToObject(item, "measured", !figure->why_default);
}

static void add_row(const struct figure *figure, struct table *table)
{
	table_cell(table, "%s", figure->name);
	table_cell(table, "%.4g", figure->value);
	table_cell(table, "%s%s", figure->why_default ? "default: " : "",
		   figure->why_default ?: "measured");
	table_end_row(table);
}

static void print_figures(const struct calibration *found, cJSON *json)
{
	const struct cost_model *model = &found->model;
	const struct tier_cost *near = &model->tiers[NEAR];
	const struct tier_cost *far = &model->tiers[FAR];
	const struct figure figures[] = {
		{ "near_latency_ns", near->latency_ns, NULL },
		{ "near_knee_gbps", near->knee_gbps, NULL },
		{ "near_slope_ns", near->slope_ns,
		  found->has_slope[NEAR] ? NULL : UNSATURATED },
		{ "far_latency_ns", far->latency_ns, NULL },
		{ "far_knee_gbps", far->knee_gbps, NULL },
		{ "far_slope_ns", far->slope_ns,
		  found->has_slope[FAR] ? NULL : UNSATURATED },
		{ "move_us", model->move_us,
		  found->has_move ? NULL : "no page would move" },
		{ "move_stall", model->move_stall, OF_THE_PROGRAM },
		{ "overlap", model->overlap, OF_THE_PROGRAM },
		{ "access_rate", model->access_rate, OF_THE_PROGRAM },
		{ "fault_us", model->fault_us,
		  "only the kernel's own balancing causes hint faults" },
	};
	cJSON *array = cJSON_AddArrayToObject(json, "figures");
	struct table table = { .text_columns = 3 };

	for (size_t i = 0; i < ARRAY_SIZE(figures); i++) {
		if (array)
			add_json(&figures[i], array);
		else
			add_row(&figures[i], &table);
	}
	table_print(&table);
}

int run_calibration(struct invocation *call)
{
	const char *path = option_text(&call->options, "output");
	struct calibration found;
	int near_node, far_node, err;
	char *text;

	if (require_option(call, "output", "-o cost.ini"))
		return ERR_INPUT;
	if (call->json && !strcmp(path, "-"))
		return fail_input("-j needs stdout for itself; give -o a file");
	err = nodes_read(&call->options, &near_node, &far_node);
	if (!err)
		err = calibrate(near_node, far_node, &found);
	if (err)
		return err;
	if (found.model.tiers[FAR].latency_ns <=
	    found.model.tiers[NEAR].latency_ns)
		log_warning(
			"node %d is no slower than node %d, so no move will pay",
			far_node, near_node);
	text = cost_model_text(&found.model);
	err = file_write(path, text, strlen(text));
	free(text);
	if (!err && strcmp(path, "-") != 0)
		print_figures(&found, call->json);
	return err;
}
