// SPDX-License-Identifier: MIT
/* The winner against the baselines: in all, and on each held-out instance. */
#include <stdint.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "report/result.h"
#include "report/sections.h"

/* Further rows are folded away, and further instances get only a row. */
#define SHORT_TABLE 10
#define MAX_DETAILED_INSTANCES 50

static bool has_column(const struct run *run, const struct metric *metric)
{
	return metric->heading && !result_is_idle(run, metric);
}

static void open_standings(const struct run *run, const struct task_ops *task,
			   struct buffer *out)
{
	struct buffer headings = { 0 };

	buffer_puts(&headings, "policy|#score");
	if (task->has_intervals)
		buffer_puts(&headings, "|#95% interval");
	for (size_t m = 0; m < task->nr_metrics; m++)
		if (has_column(run, &task->metrics[m]))
			buffer_printf(&headings, "|#%s",
				      task->metrics[m].heading);
	html_table(out, headings.data);
	buffer_free(&headings);
}

static void write_standing(const struct run *run, const cJSON *standing,
			   struct buffer *out)
{
	const char *name = json_text(standing, "policy"),
		   *hindrance = json_text(standing, "held_back_by");
	const struct task_ops *task = standing_task(run, standing);
	bool is_rival = json_is(standing, "kind", "baseline") &&
			json_is(result_verdict(run), "baseline", name);

	html(out,
	     "<tr class=\"%s\"><td class=\"key\">%s<span class=\"quiet\">%s",
	     json_text(standing, "kind"), name,
	     is_rival ? " (the rival)" : standing_remark(standing));
	if (*hindrance)
		html(out, " (held back by %s)", hindrance);
	html(out, "</span></td><td class=\"n\">%.5g</td>",
	     json_number(standing, "score"));
	if (task->has_intervals)
		html(out, "<td class=\"n\">%s</td>",
		     margin_format(margin_of(standing)).text);
	for (size_t m = 0; m < task->nr_metrics; m++) {
		const struct metric *metric = &task->metrics[m];

		if (has_column(run, metric))
			html(out, "<td class=\"n\">%s</td>",
			     metric_format(metric, metric_of(standing, metric))
				     .text);
	}
	html(out, "</tr>\n");
}

/* The winner and the baselines are what the verdict is about. */
static int compare_standings(const void *a, const void *b)
{
	const cJSON *first = *(const cJSON *const *)a,
		    *second = *(const cJSON *const *)b;
	double lead = json_number(first, "score") -
		      json_number(second, "score");
	int order = json_is(second, "kind", "winner") -
		    json_is(first, "kind", "winner");

	if (!order)
		order = json_is(first, "kind", "seed") -
			json_is(second, "kind", "seed");
	return order ? order : (lead < 0) - (lead > 0);
}

static void write_standings(const struct run *run, const cJSON *standings,
			    size_t limit, struct buffer *out)
{
	const cJSON **sorted = NULL;
	size_t count = 0;
	const cJSON *standing;

	cJSON_ArrayForEach(standing, standings)
		*ARRAY_PUSH(sorted, count) = standing;
	if (!sorted)
		return;
	qsort(sorted, count, sizeof(*sorted), compare_standings);
	open_standings(run, standing_task(run, sorted[0]), out);
	for (size_t i = 0; i < MIN(count, limit); i++)
		write_standing(run, sorted[i], out);
	html_table_end(out);
	free(sorted);
}

static void write_venue(const struct run *run, const char *member,
			const char *venue, struct buffer *out)
{
	const cJSON *standings = json_get(result_verdict(run), member);
	int count = cJSON_GetArraySize(standings);

	if (!count)
		return;
	html(out, "<h3>All held-out data, %s the %s</h3>\n",
	     venue_preposition(venue), venue);
	write_standings(run, standings, SHORT_TABLE, out);
	if (count <= SHORT_TABLE)
		return;
	html(out, "<details><summary>All %d policies</summary>\n", count);
	write_standings(run, standings, count, out);
	html(out, "</details>\n");
}

/* Bars share an axis from @low, which is at most 0, to @high. */
static void write_gain(double gain, double low, double high, struct buffer *out)
{
	double scale = high > low ? 100 / (high - low) : 0;

	html(out, "<td class=\"n\">%+.1f%%</td><td class=\"bar\">", 100 * gain);
	if (isfinite(gain))
		html(out,
		     "<span class=\"%s\" style=\"margin-left:%.1f%%;width:%.1f%%\"></span>",
		     gain < 0 ? "bad" : "good", (MIN(gain, 0) - low) * scale,
		     fabs(gain) * scale);
	html(out, "</td>");
}

static double score_of(const cJSON *instance, const char *policy)
{
	return json_number(json_find(json_get(instance, "standings"), "policy",
				     policy),
			   "score");
}

static void write_instance_summary(const cJSON *instances, struct buffer *out)
{
	double low = 0, high = 0;
	const cJSON *instance;

	cJSON_ArrayForEach(instance, instances) {
		low = fmin(low, json_number(instance, "gain"));
		high = fmax(high, json_number(instance, "gain"));
	}
	html_table(out,
		   "instance|#best.c|strongest baseline|#its score|#gain| ");
	cJSON_ArrayForEach(instance, instances) {
		const char *baseline = json_text(instance, "baseline");

		html(out,
		     "<tr><td class=\"long\">%s</td><td class=\"n\">%.5g</td><td>%s</td><td class=\"n\">%.5g</td>",
		     json_text(instance, "name"), score_of(instance, "best.c"),
		     baseline, score_of(instance, baseline));
		write_gain(json_number(instance, "gain"), low, high, out);
		html(out, "</tr>\n");
	}
	html_table_end(out);
}

static void write_instances(const struct run *run, const cJSON *instances,
			    struct buffer *out)
{
	size_t detailed = 0;
	const cJSON *instance;

	html(out, "<h3>Each held-out instance, %s the %s</h3>\n",
	     venue_preposition(result_venue(run)), result_venue(run));
	write_instance_summary(instances, out);
	if (cJSON_GetArraySize(instances) == 1)
		return;
	cJSON_ArrayForEach(instance, instances) {
		if (detailed++ == MAX_DETAILED_INSTANCES)
			break;
		html(out, "<details><summary>%s</summary>\n",
		     json_text(instance, "name"));
		write_standings(run, json_get(instance, "standings"), SIZE_MAX,
				out);
		html(out, "</details>\n");
	}
}

static void name_instances(const cJSON *names, struct buffer *out)
{
	const cJSON *name;

	html(out,
	     "<h3>Held-out instances</h3>\n<p class=\"note\">This run kept no figures for each.</p>\n<ul>\n");
	cJSON_ArrayForEach(name, names)
		html(out, "<li>%s</li>\n", json_string(name));
	html(out, "</ul>\n");
}

static void write_fitted(const cJSON *specs, struct buffer *out)
{
	const cJSON *spec;

	if (!json_first(specs))
		return;
	html(out,
	     "<h3>Fitted baselines</h3>\n<p class=\"note\">The search's tuner fitted their constants to the training data. <code>--policy</code> takes them in this form.</p>\n");
	html_table(out, "baseline");
	cJSON_ArrayForEach(spec, specs)
		html(out, "<tr><td class=\"long\"><code>%s</code></td></tr>\n",
		     json_string(spec));
	html_table_end(out);
}

void write_held_out(const struct page *page, struct buffer *out)
{
	const struct run *run = page->run;
	cJSON *instances;

	if (!run->result)
		return;
	instances = run_parse_fact(run, "instances");
	html(out, "<p class=\"note\">A higher score is better.</p>\n");
	if (instances)
		write_instances(run, instances, out);
	if (run->task->machine)
		write_venue(run, "measured", run->task->machine, out);
	write_venue(run, "simulated", "simulator", out);
	write_fitted(json_get(result_verdict(run), "fitted"), out);
	if (!instances)
		name_instances(json_get(result_verdict(run), "held_out"), out);
	cJSON_Delete(instances);
}
