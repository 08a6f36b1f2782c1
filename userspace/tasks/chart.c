// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/json.h"
#include "tasks/chart.h"

/* No screen shows more, and the rest would treble the size of a page. */
#define SIGNIFICANT_DIGITS 5

static void add_axis(cJSON *chart, const char *name, struct chart_axis axis)
{
	cJSON *object = cJSON_AddObjectToObject(chart, name);

	cJSON_AddStringToObject(object, "label", axis.label);
	cJSON_AddBoolToObject(object, "log", axis.is_log);
}

cJSON *chart_add(cJSON *charts, const char *title, const char *note,
		 struct chart_axis x, struct chart_axis y)
{
	cJSON *chart = json_push_object(charts);

	cJSON_AddStringToObject(chart, "title", title);
	cJSON_AddStringToObject(chart, "note", note);
	add_axis(chart, "x", x);
	add_axis(chart, "y", y);
	cJSON_AddArrayToObject(chart, "series");
	return chart;
}

static cJSON *add_series(cJSON *chart, const char *name, bool is_backdrop)
{
	cJSON *series = json_push_object(json_get(chart, "series"));

	cJSON_AddStringToObject(series, "name", name);
	cJSON_AddArrayToObject(series, "points");
	cJSON_AddBoolToObject(series, "is_backdrop", is_backdrop);
	return series;
}

cJSON *chart_add_line(cJSON *chart, const char *name)
{
	return add_series(chart, name, false);
}

cJSON *chart_add_backdrop(cJSON *chart, const char *name)
{
	return add_series(chart, name, true);
}

static double rounded(double value)
{
	char text[32];

	snprintf(text, sizeof(text), "%.*g", SIGNIFICANT_DIGITS, value);
	return strtod(text, NULL);
}

void chart_add_point(cJSON *series, double x, double y)
{
	double point[] = { rounded(x), rounded(y) };

	if (isfinite(x) && isfinite(y))
		cJSON_AddItemToArray(json_get(series, "points"),
				     cJSON_CreateDoubleArray(point, 2));
}
