// SPDX-License-Identifier: MIT
/* The candidates by the task's trade-off, and the charts that the task drew. */
#include <stdlib.h>

#include "base/alloc.h"
#include "report/plot.h"
#include "report/records.h"
#include "report/result.h"
#include "report/sections.h"

/* Weaker ones would crowd the plot, and stretch its axes. */
#define MAX_BASELINES 8

struct trade_off {
	const struct metric *x, *y;
	struct cloud cloud;
};

static const struct metric *find_metric(const struct run *run, const char *name)
{
	for (size_t m = 0; name && m < run->task->nr_metrics; m++) {
		const struct metric *metric = &run->task->metrics[m];

		if (!strcmp(metric->name, name) && !result_is_idle(run, metric))
			return metric;
	}
	return NULL;
}

static int take_candidate(sqlite3_stmt *row, void *context)
{
	struct trade_off *t = context;
	cJSON *metrics = cJSON_Parse(db_text(row, 2));

	cloud_add(&t->cloud, db_text(row, 1), db_id(row, 0),
		  json_number(metrics, t->x->name) * t->x->shown_scale,
		  json_number(metrics, t->y->name) * t->y->shown_scale);
	cJSON_Delete(metrics);
	return 0;
}

static void mark(const struct trade_off *t, cJSON *series, const cJSON *holder,
		 const char *label)
{
	plot_add_point(series, metric_of(holder, t->x) * t->x->shown_scale,
		       metric_of(holder, t->y) * t->y->shown_scale, label);
}

static void mark_winner(const struct page *page, const struct trade_off *t,
			cJSON *chart)
{
	cJSON *winner = run_candidate(page->run, page->winner);

	mark(t,
	     plot_add_series(chart, "best.c, in training", "marks", "winner"),
	     winner, "best.c, in training");
	cJSON_Delete(winner);
}

static bool is_strong_baseline(const cJSON *standings, const cJSON *standing)
{
	const cJSON *other;
	int stronger = 0;

	cJSON_ArrayForEach(other, standings)
		stronger += json_is(other, "kind", "baseline") &&
			    json_number(other, "score") >
				    json_number(standing, "score");
	return json_is(standing, "kind", "baseline") &&
	       stronger < MAX_BASELINES;
}

/* The rival goes first: where labels collide, the earlier one is shown. */
static void mark_held_out(const struct run *run, const struct trade_off *t,
			  cJSON *chart)
{
	const cJSON *standings = json_get(result_verdict(run), "simulated"),
		    *rival = json_find(standings, "policy",
				       json_text(result_verdict(run),
						 "baseline"));
	cJSON *baselines;
	const cJSON *standing;

	mark(t, plot_add_series(chart, "best.c, held out", "rings", "winner"),
	     json_first(standings), "best.c, held out");
	baselines = plot_add_series(chart, "strongest baselines, held out",
				    "rings", "baseline");
	mark(t, baselines, rival, json_text(rival, "policy"));
	cJSON_ArrayForEach(standing, standings)
		if (standing != rival &&
		    is_strong_baseline(standings, standing))
			mark(t, baselines, standing,
			     json_text(standing, "policy"));
}

static const char *axis_label(const struct metric *metric)
{
	return metric->heading ? metric->heading : metric->name;
}

static void write_trade_off(const struct page *page, struct trade_off *t,
			    struct buffer *out)
{
	char *title = xasprintf("Every evaluated candidate: %s against %s",
				t->y->name, t->x->name);
	cJSON *charts = cJSON_CreateArray(), *chart;

	chart = chart_add(
		charts, title,
		"Filled marks are from the training data, and hollow ones from the held-out data, in the simulator. Compare a mark only with its own kind.",
		(struct chart_axis){ axis_label(t->x), false },
		(struct chart_axis){ axis_label(t->y), false });
	cJSON_AddTrueToObject(chart, "is_scatter");
	mark_winner(page, t, chart);
	if (page->run->result)
		mark_held_out(page->run, t, chart);
	run_scan(
		page->run,
		"SELECT id, origin, metrics FROM candidates WHERE metrics NOTNULL",
		take_candidate, t);
	cloud_plot(&t->cloud, chart);
	plot_write(chart, out);
	cJSON_Delete(charts);
	free(title);
}

void write_pictures(const struct page *page, struct buffer *out)
{
	const struct run *run = page->run;
	struct trade_off t = {
		.x = find_metric(run, run->task->trade_off[0]),
		.y = find_metric(run, run->task->trade_off[1]),
	};
	cJSON *charts = run_parse_fact(run, "charts");
	const cJSON *chart;

	if (t.x && t.y)
		write_trade_off(page, &t, out);
	cJSON_ArrayForEach(chart, charts)
		plot_write(chart, out);
	cJSON_Delete(charts);
}
