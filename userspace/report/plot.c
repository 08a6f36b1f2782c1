// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "report/html.h"
#include "report/legible.h"
#include "report/origin.h"
#include "report/plot.h"

/* Of one generator. More would hide each other, and slow the browser. */
#define MAX_DOTS 2000

struct dot {
	s64 candidate;
	double x, y;
};

struct swarm {
	char *generator;
	struct dot dots[MAX_DOTS];
	size_t count;
	size_t seen, stride; /* it holds every stride-th of those seen */
};

cJSON *plot_add_series(cJSON *chart, const char *name, const char *style,
		       const char *role)
{
	cJSON *series = chart_add_line(chart, name);

	cJSON_AddStringToObject(series, "style", style);
	cJSON_AddStringToObject(series, "role", role);
	return series;
}

void plot_add_point(cJSON *series, double x, double y, const char *label)
{
	if (!isfinite(x) || !isfinite(y))
		return;
	chart_add_point(series, x, y);
	cJSON_AddItemToArray(json_last(json_get(series, "points")),
			     cJSON_CreateString(label));
}

void plot_add_note(cJSON *chart, const char *format, ...)
{
	char sentence[160], *note;
	va_list args;

	va_start(args, format);
	vsnprintf(sentence, sizeof(sentence), format, args);
	va_end(args);
	note = xasprintf("%s %s", json_text(chart, "note"), sentence);
	json_set(chart, "note", cJSON_CreateString(note));
	free(note);
}

static bool has_points(const cJSON *chart)
{
	const cJSON *series;

	cJSON_ArrayForEach(series, json_get(chart, "series"))
		if (json_first(json_get(series, "points")))
			return true;
	return false;
}

void plot_write(const cJSON *chart, struct buffer *out)
{
	const char *title = json_text(chart, "title");
	char *data;

	if (!has_points(chart))
		return;
	data = cJSON_PrintUnformatted(chart);
	html(out,
	     "<figure>\n<h3>%s</h3>\n<noscript><p class=\"note\">This chart needs JavaScript.</p></noscript>\n"
	     "<div class=\"plot\" hidden><canvas role=\"img\" aria-label=\"%s\" data-chart='%s'></canvas></div>\n"
	     "<figcaption>%s</figcaption>\n</figure>\n",
	     title, title, data, json_text(chart, "note"));
	free(data);
}

static struct swarm *swarm_of(struct cloud *cloud, const char *generator)
{
	struct swarm *swarm;

	for (size_t i = 0; i < cloud->nr_swarms; i++)
		if (!strcmp(cloud->swarms[i].generator, generator))
			return &cloud->swarms[i];
	swarm = ARRAY_PUSH(cloud->swarms, cloud->nr_swarms);
	swarm->generator = xstrdup(generator);
	swarm->stride = 1;
	return swarm;
}

void cloud_add(struct cloud *cloud, const char *origin, s64 candidate, double x,
	       double y)
{
	struct swarm *swarm;

	if (!isfinite(x) || !isfinite(y))
		return;
	swarm = swarm_of(cloud, generator_of(origin));
	if (swarm->seen++ % swarm->stride)
		return;
	if (swarm->count == MAX_DOTS) {
		swarm->count /= 2;
		swarm->stride *= 2;
		for (size_t i = 0; i < swarm->count; i++)
			swarm->dots[i] = swarm->dots[2 * i];
	}
	swarm->dots[swarm->count++] = (struct dot){ candidate, x, y };
}

static void plot_swarm(const struct swarm *swarm, cJSON *chart)
{
	const char *generator = swarm->generator;
	char *name = legible(generator_in_words(generator)), label[32];
	cJSON *series = plot_add_series(chart, name, "dots",
					generator_is_model(generator) ?
						"model" :
						generator);

	for (size_t i = 0; i < swarm->count; i++) {
		const struct dot *dot = &swarm->dots[i];

		snprintf(label, sizeof(label), "candidate %lld",
			 dot->candidate);
		plot_add_point(series, dot->x, dot->y, label);
	}
	free(name);
}

void cloud_plot(struct cloud *cloud, cJSON *chart)
{
	size_t seen = 0, drawn = 0;

	for (size_t i = 0; i < cloud->nr_swarms; i++) {
		plot_swarm(&cloud->swarms[i], chart);
		seen += cloud->swarms[i].seen;
		drawn += cloud->swarms[i].count;
		free(cloud->swarms[i].generator);
	}
	free(cloud->swarms);
	if (drawn < seen)
		plot_add_note(
			chart,
			"Thinned: %zu of %zu are drawn, at a rate of its own for each generator.",
			drawn, seen);
}
