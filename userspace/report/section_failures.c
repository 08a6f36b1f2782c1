// SPDX-License-Identifier: MIT
/* What became of the candidates, and of the models' replies. */
#include "report/sections.h"
#include "report/story.h"
#include "report/tally.h"
#include "search/candidate.h"

static const char *const fate_meanings[] = {
	[FATE_UNTRIED] = "the search ended first",
	[FATE_CRASHED] = "its simulation failed",
	[FATE_DUPLICATE] = "behaves as an earlier one does",
	[FATE_SCREENED] = "fell behind on a sample of the training data",
	[FATE_EVALUATED] = "fell behind on all of it",
	[FATE_REJECTED] = "refused by the verifier",
	[FATE_ADMITTED] = "offered to the population",
};

/* A listing gives "what" and "count", and perhaps an "example". */
static const char failed_gates[] =
	"SELECT failed_gates AS what, count(*) AS count FROM candidates "
	"WHERE failed_gates <> '' GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20";
static const char errors[] =
	"SELECT substr(error, 1, 800) AS what, count(*) AS count "
	"FROM candidates WHERE error <> '' "
	"GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20";
static const char failed_requests[] =
	"SELECT status AS what, count(*) AS count,"
	" max(substr(error, 1, 300)) AS example FROM exchanges "
	"WHERE status <> 'complete' GROUP BY 1 ORDER BY 2 DESC, 1";

static const char examples_of_causes[] =
	"SELECT cause, max(substr(error, 1, 300)) AS example FROM exchanges "
	"WHERE cause IS NOT NULL GROUP BY 1";

static void write_fates(const cJSON *census, struct buffer *out)
{
	const cJSON *counts;

	html(out,
	     "<h3>How far the candidates got</h3>\n<div class=\"scroll\"><table>\n<thead><tr><th>fate</th>");
	cJSON_ArrayForEach(counts, census)
		html(out, "<th class=\"n\">%s</th>", counts->string);
	html(out, "<th>meaning</th></tr></thead>\n<tbody>\n");
	for (enum fate fate = 0; fate < ARRAY_SIZE(fate_meanings); fate++) {
		if (!tally_total(census, fate_name(fate)))
			continue;
		html(out, "<tr><td class=\"key\">%s</td>", fate_name(fate));
		cJSON_ArrayForEach(counts, census)
			html_count(out, json_integer(counts, fate_name(fate)));
		html(out, "<td class=\"long quiet\">%s</td></tr>\n",
		     fate_meanings[fate]);
	}
	html_table_end(out);
}

static void write_listing(struct run *run, const char *title,
			  const char *headings, const char *sql,
			  struct buffer *out)
{
	cJSON *rows = run_rows(run, sql, 0);
	const cJSON *row;

	if (json_first(rows)) {
		html(out, "<h3>%s</h3>\n", title);
		html_table(out, headings);
	}
	cJSON_ArrayForEach(row, rows) {
		html(out, "<tr><td class=\"long\">%s</td>",
		     json_text(row, "what"));
		html_count(out, json_integer(row, "count"));
		if (json_get(row, "example"))
			html(out, "<td class=\"message\">%s</td>",
			     json_text(row, "example"));
		html(out, "</tr>\n");
	}
	if (json_first(rows))
		html_table_end(out);
	cJSON_Delete(rows);
}

static void write_causes(struct run *run, const cJSON *causes,
			 struct buffer *out)
{
	cJSON *examples = run_rows(run, examples_of_causes, 0);
	const cJSON *cause;

	html_table(
		out,
		"cause|#proposals|#mended|#repaired|#in repairs|for example");
	cJSON_ArrayForEach(cause, causes) {
		const char *name = json_text(cause, "cause");

		html(out, "<tr><td class=\"key\">%s</td>", name);
		html_count(out, json_integer(cause, "count"));
		html_count(out, json_integer(cause, "mended"));
		html_count(out, json_integer(cause, "repaired"));
		html_count(out, json_integer(cause, "in_repairs"));
		html(out, "<td class=\"message\">%s</td></tr>\n",
		     json_text(json_find(examples, "cause", name), "example"));
	}
	html_table_end(out);
	cJSON_Delete(examples);
}

static void write_replies(const struct page *page, struct buffer *out)
{
	const cJSON *causes = json_get(page->llm, "causes");
	struct buffer lines = { 0 };

	html(out, "<h3>The models&rsquo; replies</h3>\n");
	tell_rates(page->llm, &lines);
	html_paragraphs(out, &lines);
	if (json_first(causes))
		write_causes(page->run, causes, out);
	write_listing(page->run, "Requests with no whole reply",
		      "status|#requests|for example", failed_requests, out);
}

void write_failures(const struct page *page, struct buffer *out)
{
	if (json_first(page->census))
		write_fates(page->census, out);
	write_listing(page->run, "Gates that were failed", "gates|#candidates",
		      failed_gates, out);
	write_listing(page->run, "The commonest errors", "error|#candidates",
		      errors, out);
	if (page->llm)
		write_replies(page, out);
}
