// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>

#include "base/file.h"
#include "base/text.h"
#include "instance/space.h"
#include "report/frame.h"
#include "report/html.h"
#include "report/library_page.h"
#include "report/plot.h"

#define MAX_SOURCE_BYTES (1 << 20)

/* A way to give each workload a column. */
typedef size_t chooser_fn(const struct library *library,
			  const struct member *member);

static size_t best_among(const struct member *member, size_t count)
{
	size_t best = 0;

	for (size_t i = 0; i < count; i++)
		if (member->scores[i] > member->scores[best])
			best = i;
	return best;
}

static size_t one_baseline(const struct library *library,
			   const struct member *member)
{
	return library->best_baseline;
}

static size_t one_policy(const struct library *library,
			 const struct member *member)
{
	return library_column(library, library->best_instance);
}

static size_t own_baseline(const struct library *library,
			   const struct member *member)
{
	return best_among(member, library->nr_baselines);
}

static size_t own_instance(const struct library *library,
			   const struct member *member)
{
	return library_column(library, member->instance);
}

static size_t own_best(const struct library *library,
		       const struct member *member)
{
	return best_among(member, member->nr_columns);
}

struct record {
	double score, gain; /* means over the workloads */
	double worst;	    /* gain */
};

static struct record record_of(const struct library *library,
			       chooser_fn *choose)
{
	double count = (double)library->nr_members;
	struct record record = { .worst = INFINITY };

	for (size_t m = 0; m < library->nr_members; m++) {
		const struct member *member = &library->members[m];
		size_t column = choose(library, member);

		record.score += member->scores[column] / count;
		record.gain += member->gains[column] / count;
		record.worst = fmin(record.worst, member->gains[column]);
	}
	return record;
}

static void gain_cell(struct buffer *out, double gain)
{
	html(out, "<td class=\"n %s\">%+.1f%%</td>",
	     gain > 0 ? "good" :
	     gain < 0 ? "bad" :
			"quiet",
	     100 * gain);
}

static void write_header(const struct library *library, struct buffer *out)
{
	html(out,
	     "<header>\n<p class=\"kicker\"><strong>whet library</strong> &middot; %s &middot; %s",
	     library->task, library->objective);
	for (size_t i = 0; i < library->options.nr_values; i++)
		html(out, " &middot; --%s %s", library->options.values[i].name,
		     library->options.values[i].text);
	html(out, "</p>\n<h1>%lld instance%s for %lld workload%s</h1>\n",
	     (s64)library->nr_instances,
	     plural_ending((s64)library->nr_instances),
	     (s64)library->nr_members, plural_ending((s64)library->nr_members));
	html(out,
	     "<div class=\"lede\"><p>Against the best baseline for each workload, the library's policies gain %+.1f%% on average. "
	     "The best single baseline, %s, gains %+.1f%%.</p></div>\n"
	     "<p class=\"note\">These are the library's own workloads, and the searches saw one of each cluster.</p>\n</header>\n",
	     100 * record_of(library, own_instance).gain,
	     library->baselines[library->best_baseline],
	     100 * record_of(library, one_baseline).gain);
}

static void write_map(const struct library *library, struct buffer *out)
{
	struct points points = space_points(library, 0);
	cJSON *charts = cJSON_CreateArray(), *chart;
	char x[48], y[48], name[32];
	double shares[2];

	points_flatten(&points, shares);
	snprintf(x, sizeof(x), "first component, %.0f%% of the variance",
		 100 * shares[0]);
	snprintf(y, sizeof(y), "second, %.0f%%", 100 * shares[1]);
	chart = chart_add(
		charts, "Workloads by their features",
		"The two principal components of the standardized features.",
		(struct chart_axis){ x, false },
		(struct chart_axis){ y, false });
	cJSON_AddTrueToObject(chart, "is_scatter");
	plot_add_note(
		chart,
		"A workload is new if its distance from each of these, over all %zu features, is above %g.",
		library->nr_features, library->radius);
	for (size_t i = 0; i < library->nr_instances; i++) {
		cJSON *series;

		snprintf(name, sizeof(name), "instance %zu", i);
		series = plot_add_series(chart, name, "group", "");
		for (size_t m = 0; m < points.count; m++)
			if (points.all[m].cluster == i)
				plot_add_point(
					series, points.all[m].at[0],
					points.all[m].at[1],
					basename(library->members[m].name));
	}
	plot_write(chart, out);
	cJSON_Delete(charts);
	free(points.all);
}

static void write_cluster(const struct library *library, size_t index,
			  double widest, struct buffer *out)
{
	const struct instance *instance = &library->instances[index];

	html(out,
	     "<tr><td class=\"key\">%lld</td><td class=\"key\">%s</td><td class=\"long\">%s</td>",
	     (s64)index, instance->policy, instance->searched_on);
	if (instance->nr_judges)
		html(out, "<td>%lld other%s</td>", (s64)instance->nr_judges,
		     plural_ending((s64)instance->nr_judges));
	else
		html(out, "<td>its held-out part</td>");
	html(out, "<td>%s</td>", instance->baseline);
	gain_cell(out, instance->gain);
	html(out,
	     "<td class=\"bar %s\"><span style=\"width: %.1f%%\"></span></td></tr>\n",
	     instance->gain > 0 ? "good" : "bad",
	     widest > 0 ? 100 * fabs(instance->gain) / widest : 0);
}

static void write_clusters(const struct library *library, struct buffer *out)
{
	double widest = 0;

	for (size_t i = 0; i < library->nr_instances; i++)
		widest = fmax(widest, fabs(library->instances[i].gain));
	html(out,
	     "<p class=\"note\">Each search's winner, on data that it never saw, against the baseline that is strongest there. "
	     "Where it gains nothing, the library holds that baseline.</p>\n");
	html_table(out, "instance|holds|searched on|judged on|rival|#gain| ");
	for (size_t i = 0; i < library->nr_instances; i++)
		write_cluster(library, i, widest, out);
	html_table_end(out);
}

static void write_oracles(const struct library *library, struct buffer *out)
{
	static const struct {
		const char *name;
		chooser_fn *choose;
	} rows[] = {
		{ "the best single baseline", one_baseline },
		{ "the library's best single policy", one_policy },
		{ "the library: each workload's instance", own_instance },
		{ "oracle: the best baseline for each", own_baseline },
		{ "oracle: the best for each, with whet's policies", own_best },
	};

	html(out,
	     "<p class=\"note\">An oracle chooses for each workload with hindsight. A higher score is better, and gains are over the best baseline for each.</p>\n");
	html_table(out, "choice|#mean score|#mean gain|#worst gain");
	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		struct record record = record_of(library, rows[i].choose);

		html(out,
		     "<tr class=\"%s\"><td class=\"key\">%s</td><td class=\"n\">%.4g</td>",
		     rows[i].choose == own_instance ? "winner" : "",
		     rows[i].name, record.score);
		gain_cell(out, record.gain);
		gain_cell(out, record.worst);
		html(out, "</tr>\n");
	}
	html_table_end(out);
}

static void write_workloads(const struct library *library, struct buffer *out)
{
	html_table(
		out,
		"workload|#instance|best baseline|#its score|#the instance's gain|best with whet's|#its gain");
	for (size_t m = 0; m < library->nr_members; m++) {
		const struct member *member = &library->members[m];
		size_t baseline = own_baseline(library, member),
		       best = own_best(library, member);

		html(out,
		     "<tr><td class=\"long\">%s</td><td class=\"n\">%lld</td><td>%s</td><td class=\"n\">%.4g</td>",
		     member->name, (s64)member->instance,
		     library->baselines[baseline], member->scores[baseline]);
		gain_cell(out, member->gains[own_instance(library, member)]);
		html(out, "<td class=\"key\">%s</td>",
		     best == baseline ?
			     library->baselines[best] :
			     library->instances[best - library->nr_baselines]
				     .policy);
		gain_cell(out, member->gains[best]);
		html(out, "</tr>\n");
	}
	html_table_end(out);
}

static bool is_first_holder(const struct library *library, size_t index)
{
	for (size_t i = 0; i < index; i++)
		if (!strcmp(library->instances[i].policy,
			    library->instances[index].policy))
			return false;
	return true;
}

static void write_policies(const struct library *library, struct buffer *out)
{
	for (size_t i = 0; i < library->nr_instances; i++) {
		char *path = library_policy(library, i);
		struct buffer source = { 0 };

		if (library->instances[i].is_searched &&
		    is_first_holder(library, i) &&
		    !file_read_text(path, MAX_SOURCE_BYTES, &source)) {
			html(out, "<p class=\"note\">%s</p>\n",
			     library->instances[i].policy);
			html_code(out, buffer_text(&source));
		}
		buffer_free(&source);
		free(path);
	}
}

int library_page_write(const struct library *library, const char *path)
{
	static const struct {
		const char *id, *title;
		void (*write)(const struct library *library,
			      struct buffer *out);
	} sections[] = {
		{ "map", "Map", write_map },
		{ "clusters", "Each cluster's gain", write_clusters },
		{ "oracles", "Oracles", write_oracles },
		{ "workloads", "Workloads", write_workloads },
		{ "code", "Policies", write_policies },
	};
	struct frame frame = { 0 };

	html(&frame.title, "whet library %s", library->task);
	html(&frame.source, LIBRARY_FILE ", format %d", LIBRARY_FORMAT);
	write_header(library, &frame.header);
	for (size_t i = 0; i < ARRAY_SIZE(sections); i++) {
		struct buffer body = { 0 };

		sections[i].write(library, &body);
		frame_add_section(&frame, sections[i].id, sections[i].title,
				  &body);
	}
	return frame_finish(&frame, path, 0);
}
