// SPDX-License-Identifier: MIT
/* From the first ancestor's code to best.c, as diffs. */
#include <stdlib.h>

#include "report/lineage.h"
#include "report/origin.h"
#include "report/sections.h"

/* Counted back from the winner. Earlier steps are folded, and then left out. */
#define OPEN_STEPS 12
#define MAX_STEPS 200

static void write_maker(const cJSON *step, struct buffer *out)
{
	const char *origin = json_text(step, "origin"),
		   *generator = generator_of(origin);

	if (generator_is_model(generator))
		html(out, "<span class=\"tag model\">%s</span>", generator);
	else
		html(out, "<span class=\"tag\">%s</span>", origin);
	if (json_has_number(step, "mate"))
		html(out, " <span class=\"quiet\">with %lld</span>",
		     json_integer(step, "mate"));
	if (json_integer(step, "tuning_steps"))
		html(out, " <span class=\"quiet\">tuned</span>");
}

static void write_step(const cJSON *step, const cJSON *parent, bool is_open,
		       struct buffer *out)
{
	double score = json_number(step, "score"),
	       gain = score - json_number(parent, "score");

	html(out, "<li><details%s><summary><strong>Candidate %lld</strong> ",
	     is_open ? " open" : "", json_integer(step, "id"));
	write_maker(step, out);
	html(out, " <span class=\"score\">%.5g", score);
	if (parent)
		html(out, " <span class=\"%s\">%+.3g</span>",
		     gain > 0 ? "good" :
		     gain < 0 ? "bad" :
				"quiet",
		     gain);
	html(out, "</span></summary>\n");
	if (*json_text(step, "failed_gates"))
		html(out, "<p class=\"note\">It fails these gates: %s.</p>\n",
		     json_text(step, "failed_gates"));
	if (!parent)
		html_code(out, json_text(step, "source"));
	else if (*json_text(step, "diff"))
		html_diff(out, json_text(step, "diff"));
	else
		html(out, "<p class=\"note\">The code is the same.</p>\n");
	html(out, "</details></li>\n");
}

static void write_steps(const cJSON *lineage, struct buffer *out)
{
	int left = cJSON_GetArraySize(lineage);
	const cJSON *parent = NULL;
	const cJSON *step;

	cJSON_ArrayForEach(step, lineage) {
		if (!parent || left <= MAX_STEPS)
			write_step(step, parent, parent && left <= OPEN_STEPS,
				   out);
		if (!parent && left - 1 > MAX_STEPS)
			html(out,
			     "<li class=\"note\">%d steps are left out; <code>whet show --ancestry</code> prints them all.</li>\n",
			     left - 1 - MAX_STEPS);
		parent = step;
		left--;
	}
}

static void write_last_touch(const struct run *run, const cJSON *lineage,
			     struct buffer *out)
{
	char *diff = winner_diff(run, lineage);

	if (*diff) {
		html(out,
		     "<li><details open><summary><strong>best.c</strong> <span class=\"quiet\">as written out: simplified, or with a seed&rsquo;s tuning undone</span></summary>\n");
		html_diff(out, diff);
		html(out, "</details></li>\n");
	}
	free(diff);
}

void write_ancestry(const struct page *page, struct buffer *out)
{
	cJSON *lineage = lineage_of(page->run, page->winner);

	if (json_first(lineage)) {
		html(out,
		     "<p class=\"note\">Each step with its training score. A step can also win its place by passing a gate, or by being shorter.</p>\n<ol class=\"steps\">\n");
		write_steps(lineage, out);
		write_last_touch(page->run, lineage, out);
		html(out, "</ol>\n");
	}
	cJSON_Delete(lineage);
}
