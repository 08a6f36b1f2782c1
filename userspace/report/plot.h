/* SPDX-License-Identifier: MIT */
/*
 * Charts on the page. They are those of tasks/chart.h, where a series may also
 * have a "style" and a "role", which chooses its colour, and a point a label.
 */
#ifndef WHET_REPORT_PLOT_H
#define WHET_REPORT_PLOT_H

#include "base/buffer.h"
#include "base/json.h"
#include "tasks/chart.h"

/* @style is "steps" or "dots"; or "marks", "rings" or "group", with labels. */
cJSON *plot_add_series(cJSON *chart, const char *name, const char *style,
		       const char *role);
void plot_add_point(cJSON *series, double x, double y, const char *label);
void plot_add_note(cJSON *chart, const char *format, ...) __printf(2, 3);
/* The script draws it. Nothing is written if it has no point. */
void plot_write(const cJSON *chart, struct buffer *out);

/* An even sample of any number of candidates, for each generator. */
struct cloud {
	struct swarm *swarms;
	size_t nr_swarms;
};

void cloud_add(struct cloud *cloud, const char *origin, s64 candidate, double x,
	       double y);
/* Add its series to @chart, say in the note if it is thinned, and free it. */
void cloud_plot(struct cloud *cloud, cJSON *chart);

#endif
