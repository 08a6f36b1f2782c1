// SPDX-License-Identifier: MIT
/* What the search was given, and what it spent. */
#include "report/origin.h"
#include "report/sections.h"
#include "report/story.h"
#include "report/tally.h"

static void write_figure(const char *label, s64 count, struct buffer *out)
{
	html(out, "<div><dt>%s</dt><dd>", label);
	html_number(out, count);
	html(out, "</dd></div>\n");
}

static void write_duration(double seconds, struct buffer *out)
{
	html(out, "<div><dt>searching</dt><dd>");
	if (seconds >= 2 * 3600)
		html(out, "%.1f h", seconds / 3600);
	else if (seconds >= 2 * 60)
		html(out, "%.1f min", seconds / 60);
	else
		html(out, "%.1f s", seconds);
	html(out, "</dd></div>\n");
}

static void write_figures(const struct page *page, struct buffer *out)
{
	const cJSON *result = page->run->result, *llm = page->llm;
	double dollars = json_number(llm, "dollars");

	html(out, "<dl class=\"figures\">\n");
	if (result)
		write_duration(json_number(result, "seconds"), out);
	write_figure("candidates", tally_total(page->census, "candidates"),
		     out);
	if (result)
		write_figure("simulations", json_integer(result, "simulations"),
			     out);
	if (llm) {
		write_figure("tokens in", json_integer(llm, "input_tokens"),
			     out);
		write_figure("tokens out", json_integer(llm, "output_tokens"),
			     out);
	}
	if (!isnan(dollars))
		html(out, "<div><dt>spent</dt><dd>$%.*f</dd></div>\n",
		     dollar_decimals(dollars), dollars);
	html(out, "</dl>\n");
	if (result)
		html(out, "<p class=\"note\">Stopped by: %s.</p>\n",
		     json_text(result, "stopped_by"));
}

static void write_generators(const struct page *page, struct buffer *out)
{
	const cJSON *counts;

	html_table(
		out,
		"made by|#candidates|#tuning steps|#admitted|#gain to best.c");
	cJSON_ArrayForEach(counts, page->census) {
		html(out, "<tr><td class=\"long\">%s</td>",
		     generator_in_words(counts->string));
		html_count(out, json_integer(counts, "candidates"));
		html_count(out, json_integer(counts, "tuning_steps"));
		html_count(out, json_integer(counts, "admitted"));
		html(out, "<td class=\"n\">%+.4g</td></tr>\n",
		     json_number(json_get(page->origin, "gain_by"),
				 counts->string));
	}
	html_table_end(out);
}

static void write_models(const cJSON *models, struct buffer *out)
{
	const cJSON *model;

	html_table(out, "model|#requests|#accepted|#admitted|#tokens|#dollars");
	cJSON_ArrayForEach(model, models) {
		double dollars = json_number(model, "dollars");

		html(out, "<tr><td class=\"long\">%s</td>",
		     json_text(model, "model"));
		html_count(out, json_integer(model, "requests"));
		html_count(out, json_integer(model, "accepted"));
		html_count(out, json_integer(model, "admitted"));
		html_count(out, json_integer(model, "tokens"));
		html(out, "<td class=\"n\">%.*f</td></tr>\n",
		     dollar_decimals(dollars), dollars);
	}
	html_table_end(out);
	html(out,
	     "<p class=\"note\">A request that got no reply is counted at the most that it can have cost. Dollars are at the prices given to <code>--llm-price</code>.</p>\n");
}

void write_cost(const struct page *page, struct buffer *out)
{
	const cJSON *models = json_get(page->llm, "models");

	write_figures(page, out);
	if (json_first(page->census))
		write_generators(page, out);
	if (json_first(models))
		write_models(models, out);
}

static void write_options(struct run *run, struct buffer *out)
{
	cJSON *options = run_rows(
		run, "SELECT name, value FROM options ORDER BY rowid", 0);
	const cJSON *option;

	html_table(out, "option|value");
	cJSON_ArrayForEach(option, options)
		html(out,
		     "<tr><td class=\"key\"><code>--%s</code></td><td class=\"message\">%s</td></tr>\n",
		     json_is(option, "name", OPTION_COMMAND) ?
			     "" :
			     json_text(option, "name"),
		     json_text(option, "value"));
	html_table_end(out);
	cJSON_Delete(options);
}

static void write_inputs(struct run *run, struct buffer *out)
{
	cJSON *inputs = run_rows(
		run, "SELECT path, bytes, crc64 FROM inputs ORDER BY rowid", 0);
	const cJSON *input;

	if (json_first(inputs))
		html_table(out, "input|#bytes|CRC-64");
	cJSON_ArrayForEach(input, inputs) {
		html(out, "<tr><td class=\"message\">%s</td>",
		     json_text(input, "path"));
		html_count(out, json_integer(input, "bytes"));
		html(out, "<td class=\"key\"><code>%s</code></td></tr>\n",
		     json_text(input, "crc64"));
	}
	if (json_first(inputs))
		html_table_end(out);
	cJSON_Delete(inputs);
}

void write_setup(const struct page *page, struct buffer *out)
{
	write_options(page->run, out);
	if (run_has_history(page->run))
		write_inputs(page->run, out);
}
