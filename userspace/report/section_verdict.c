// SPDX-License-Identifier: MIT
/* The top of the page: the verdict, and the winner's code. */
#include <stdlib.h>

#include "report/lineage.h"
#include "report/result.h"
#include "report/sections.h"
#include "report/story.h"
#include "report/tally.h"

static void write_headline(const struct run *run, struct buffer *out)
{
	const cJSON *verdict = result_verdict(run);
	const char *outcome = json_text(verdict, "outcome");
	struct buffer lines = { 0 };

	html(out,
	     "<h1><span class=\"badge %s\">%s</span> The policy %s %s</h1>\n",
	     outcome, outcome,
	     !strcmp(outcome, "win")  ? "beats" :
	     !strcmp(outcome, "loss") ? "loses to" :
					"is no clear gain over",
	     json_text(verdict, "baseline"));
	tell_verdict(run, &lines);
	html(out, "<div class=\"lede\">\n");
	html_paragraphs(out, &lines);
	html(out,
	     "</div>\n<p class=\"note\">Judged on data that the search never saw, against the baseline that is strongest there.</p>\n");
}

static void write_unfinished(const struct page *page, struct buffer *out)
{
	html(out,
	     "<h1><span class=\"badge\">unfinished</span> No verdict yet</h1>\n"
	     "<div class=\"lede\"><p>This search is under way, or was stopped after %lld candidates. "
	     "Its scores come from training, and may not hold on other data.</p></div>\n"
	     "<p class=\"note\">If it was stopped, <code>whet search --resume</code> goes on with it.</p>\n",
	     tally_total(page->census, "candidates"));
}

static void write_warnings(const cJSON *warnings, struct buffer *out)
{
	const cJSON *warning;

	cJSON_ArrayForEach(warning, warnings)
		html(out,
		     "<p class=\"warning\"><strong>Warning:</strong> %s</p>\n",
		     json_string(warning));
}

static void write_gates(const cJSON *gates, struct buffer *out)
{
	const cJSON *gate;

	if (!json_first(gates))
		return;
	html_table(out, "gate|result|at its worst");
	cJSON_ArrayForEach(gate, gates) {
		bool passed = cJSON_IsTrue(json_get(gate, "passed"));

		html(out,
		     "<tr><td class=\"key\">%s</td><td class=\"key %s\">%s</td><td>%s</td></tr>\n",
		     json_text(gate, "name"), passed ? "good" : "bad",
		     passed ? "pass" : "FAIL", json_text(gate, "detail"));
	}
	html_table_end(out);
}

void write_verdict(const struct page *page, struct buffer *out)
{
	const struct run *run = page->run;
	struct buffer lines = { 0 };

	html(out,
	     "<header id=\"verdict\">\n<p class=\"kicker\"><strong>whet search %s</strong> &middot; %s</p>\n",
	     run->task->name, run->task->summary);
	if (run->result)
		write_headline(run, out);
	else
		write_unfinished(page, out);
	write_warnings(json_get(result_verdict(run), "warnings"), out);
	write_gates(json_get(result_verdict(run), "gates"), out);
	tell_origin(page->origin, &lines);
	tell_worth(run, page->llm, page->origin, &lines);
	html_paragraphs(out, &lines);
	html(out, "</header>\n");
}

void write_code(const struct page *page, struct buffer *out)
{
	char *source = winner_source(page->run);

	if (*source) {
		html(out, "<p class=\"note\">best.c%s</p>\n",
		     page->run->result ? result_verification(page->run) :
					 ", the best so far");
		html_code(out, source);
	}
	free(source);
}
