/* SPDX-License-Identifier: MIT */
/*
 * Line charts, as a task hands them to the report:
 *
 *	{"title": "...", "note": "...",
 *	 "x": {"label": "...", "log": false},
 *	 "y": {"label": "...", "log": false},
 *	 "series": [{"name": "best.c", "points": [[x, y], ...],
 *		     "is_backdrop": false}]}
 *
 * Texts are copied, and what is returned belongs to the array of charts.
 */
#ifndef WHET_TASKS_CHART_H
#define WHET_TASKS_CHART_H

#include <cJSON.h>

#include "base/types.h"

struct chart_axis {
	const char *label;
	bool is_log;
};

cJSON *chart_add(cJSON *charts, const char *title, const char *note,
		 struct chart_axis x, struct chart_axis y);
cJSON *chart_add_line(cJSON *chart, const char *name);
/* A series that is drawn as a grey area, behind the lines. */
cJSON *chart_add_backdrop(cJSON *chart, const char *name);
/* In the order of @x. A point that is not finite is left out. */
void chart_add_point(cJSON *series, double x, double y);

#endif
