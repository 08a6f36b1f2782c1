// SPDX-License-Identifier: MIT
/* The best score over time, and the finalists that came of it. */
#include <stdio.h>

#include "report/plot.h"
#include "report/sections.h"

#define MAX_CORNERS 1000
#define MAX_LISTED_LEADERS 100
/* The least that the chart shows below the line, as a fraction of the score. */
#define LEAST_DEPTH 0.02

#define PASSES "fate = 'admitted' AND failed_gates = ''"

struct field {
	struct cloud cloud;
	double floor; /* weaker ones would flatten the line */
};

/* Where a new best appears, and the last generation of each island. */
static const char leaders_by_time[] =
	"SELECT island, seconds AS x, best, best_score AS score, is_new FROM ("
	" SELECT id, island, seconds, best, best_score,"
	"  best IS NOT lag(best) OVER run AS is_new,"
	"  lead(id) OVER run IS NULL AS is_last"
	" FROM generations WINDOW run AS (PARTITION BY island ORDER BY id)) "
	"WHERE is_new OR is_last ORDER BY island, id";
static const char admitted_by_time[] =
	"SELECT c.id, origin, seconds, score FROM candidates c"
	" JOIN generations g ON g.id = c.generation WHERE " PASSES;

/* Format 1 has no times, and does not say which candidate led. */
static const char leaders_by_count[] =
	"SELECT NULL AS island, id AS x, id AS best, score, 1 AS is_new FROM ("
	" SELECT id, score, fitness, max(fitness) OVER (ORDER BY id"
	"  ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS record"
	" FROM candidates WHERE " PASSES " AND fitness >= (SELECT max(fitness)"
	"  FROM candidates WHERE generation = 0 AND " PASSES ")) "
	"WHERE record IS NULL OR fitness > record ORDER BY id";
static const char admitted_by_count[] =
	"SELECT id, origin, id, score FROM candidates WHERE " PASSES;

static const char finalists[] =
	"SELECT id, origin, score, validation_score, chosen FROM finalists f"
	" JOIN candidates ON id = candidate ORDER BY f.rowid";

static double floor_below(const cJSON *leaders)
{
	double low = NAN, high = NAN;
	const cJSON *leader;

	cJSON_ArrayForEach(leader, leaders) {
		low = fmin(low, json_number(leader, "score"));
		high = fmax(high, json_number(leader, "score"));
	}
	return low - fmax(high - low, LEAST_DEPTH * fabs(low));
}

static int take_admitted(sqlite3_stmt *row, void *context)
{
	double score = sqlite3_column_double(row, 3);
	struct field *field = context;

	if (score >= field->floor)
		cloud_add(&field->cloud, db_text(row, 1), db_id(row, 0),
			  sqlite3_column_double(row, 2), score);
	return 0;
}

static cJSON *add_line(cJSON *chart, const cJSON *leader)
{
	char name[48];

	if (!json_has_number(leader, "island"))
		return plot_add_series(chart, "the fittest so far", "steps",
				       "winner");
	snprintf(name, sizeof(name), "island %lld",
		 json_integer(leader, "island"));
	return plot_add_series(chart, name, "steps", "");
}

static bool share_island(const cJSON *a, const cJSON *b)
{
	return cJSON_Compare(json_get(a, "island"), json_get(b, "island"),
			     true);
}

static void plot_leaders(const cJSON *leaders, cJSON *chart)
{
	int stride = cJSON_GetArraySize(leaders) / MAX_CORNERS + 1, index = 0;
	const cJSON *leader;
	cJSON *line = NULL;
	char label[32];

	cJSON_ArrayForEach(leader, leaders) {
		if (!line || !share_island(leader, leader->prev))
			line = add_line(chart, leader);
		if (index++ % stride && share_island(leader, leader->next))
			continue;
		snprintf(label, sizeof(label), "candidate %lld",
			 json_integer(leader, "best"));
		plot_add_point(line, json_number(leader, "x"),
			       json_number(leader, "score"), label);
	}
	if (stride > 1)
		plot_add_note(chart, "The line shows one new best in %d.",
			      stride);
}

static void list_leaders(const cJSON *leaders, bool has_times,
			 struct buffer *out)
{
	int left = cJSON_GetArraySize(leaders);
	const cJSON *leader;

	html(out, "<details><summary>%s, as a table</summary>\n",
	     left > MAX_LISTED_LEADERS ? "The end of the line" : "The line");
	html_table(out, has_times ? "#candidate|#training score|#seconds" :
				    "#candidate|#training score");
	cJSON_ArrayForEach(leader, leaders) {
		if (left-- > MAX_LISTED_LEADERS ||
		    !json_integer(leader, "is_new"))
			continue;
		html(out,
		     "<tr><td class=\"n\">%lld</td><td class=\"n\">%.5g</td>",
		     json_integer(leader, "best"),
		     json_number(leader, "score"));
		if (has_times)
			html(out, "<td class=\"n\">%.1f</td>",
			     json_number(leader, "x"));
		html(out, "</tr>\n");
	}
	html_table_end(out);
	html(out, "</details>\n");
}

static void list_finalists(const struct page *page, struct buffer *out)
{
	const struct metric score = metric_named("score");
	cJSON *rows = run_rows(page->run, finalists, 0);
	const cJSON *row;

	if (json_first(rows)) {
		html(out, "<h3>Finalists</h3>\n<p class=\"note\">%s</p>\n",
		     *run_fact(page->run, "playoff") ?
			     "The best in the simulator ran on the machine. Their validation scores are from there, and the highest won." :
			     "Validation data chose among them. To displace one above it, a finalist needed a clear lead.");
		html_table(
			out,
			"candidate|origin|#training score|#validation score");
	}
	cJSON_ArrayForEach(row, rows)
		html(out,
		     "<tr class=\"%s\"><td class=\"key\">%lld</td><td class=\"long\">%s</td><td class=\"n\">%.5g</td><td class=\"n\">%s</td></tr>\n",
		     json_integer(row, "chosen") ? "winner" : "",
		     json_integer(row, "id"), json_text(row, "origin"),
		     json_number(row, "score"),
		     metric_format(&score, json_number(row, "validation_score"))
			     .text);
	if (json_first(rows))
		html_table_end(out);
	cJSON_Delete(rows);
}

static bool knows_times(struct run *run)
{
	cJSON *any = run_has_history(run) ?
			     run_row(run, "SELECT id FROM generations LIMIT 1",
				     0) :
			     NULL;
	bool knows = any;

	cJSON_Delete(any);
	return knows;
}

void write_progress(const struct page *page, struct buffer *out)
{
	struct run *run = page->run;
	bool has_times = knows_times(run);
	cJSON *leaders = run_rows(
		run, has_times ? leaders_by_time : leaders_by_count, 0);
	cJSON *charts = cJSON_CreateArray();
	cJSON *chart = chart_add(
		charts, "Training score",
		"The fittest need not score highest: coming near a gate, length and noise count against a candidate. Dots are admitted candidates that fail no gate, unless far below the line.",
		(struct chart_axis){
			has_times ? "seconds of search" : "candidate", false },
		(struct chart_axis){ "score", false });
	struct field field = { .floor = floor_below(leaders) };

	plot_leaders(leaders, chart);
	run_scan(run, has_times ? admitted_by_time : admitted_by_count,
		 take_admitted, &field);
	cloud_plot(&field.cloud, chart);
	plot_write(chart, out);
	if (json_first(leaders))
		list_leaders(leaders, has_times, out);
	list_finalists(page, out);
	cJSON_Delete(charts);
	cJSON_Delete(leaders);
}
