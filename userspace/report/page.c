// SPDX-License-Identifier: MIT
#include "base/assets.h"
#include "base/file.h"
#include "report/origin.h"
#include "report/page.h"
#include "report/records.h"
#include "report/result.h"
#include "report/sections.h"
#include "report/tally.h"

#define ASSETS "userspace/report/assets/"

static const struct section {
	const char *id, *title;
	section_fn *write;
} sections[] = {
	{ "code", "The policy", write_code },
	{ "held-out", "Against the baselines", write_held_out },
	{ "progress", "Progress", write_progress },
	{ "ancestry", "Ancestry", write_ancestry },
	{ "failures", "Failures", write_failures },
	{ "cost", "Cost", write_cost },
	{ "pictures", "Pictures", write_pictures },
	{ "setup", "Options and inputs", write_setup },
};

static void write_head(const struct run *run, struct buffer *out)
{
	html(out,
	     "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n"
	     "<meta charset=\"utf-8\">\n"
	     "<meta http-equiv=\"Content-Security-Policy\" content=\""
	     "default-src 'none'; base-uri 'none'; form-action 'none'; "
	     "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
	     "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
	     "<title>whet search %s: %s</title>\n",
	     run->task->name,
	     run->result ? json_text(result_verdict(run), "outcome") :
			   "no verdict yet");
	buffer_printf(out, "<style>\n%s</style>\n</head>\n",
		      asset_text(ASSETS "page.css"));
}

static void write_sections(const struct page *page, struct buffer *out)
{
	struct buffer all = { 0 };

	html(out, "<nav aria-label=\"Sections\">\n");
	for (size_t i = 0; i < ARRAY_SIZE(sections); i++) {
		const struct section *section = &sections[i];
		struct buffer body = { 0 };

		section->write(page, &body);
		if (!body.size)
			continue;
		html(out, "<a href=\"#%s\">%s</a>\n", section->id,
		     section->title);
		html(&all, "<section id=\"%s\">\n<h2>%s</h2>\n", section->id,
		     section->title);
		buffer_printf(&all, "%s</section>\n", body.data);
		buffer_free(&body);
	}
	buffer_printf(out, "</nav>\n%s", buffer_text(&all));
	buffer_free(&all);
}

static void write_scripts(struct buffer *out)
{
	buffer_printf(out, "<script>\n/*\n%s*/\n%s</script>\n",
		      asset_text(ASSETS "NOTICE"), asset_text("Chart.js"));
	buffer_printf(out, "<script>\n%s</script>\n",
		      asset_text(ASSETS "page.js"));
}

static void render(struct run *run, struct buffer *out)
{
	struct page page = { .run = run, .winner = run_winner(run) };

	page.origin = origin_of(run, page.winner);
	page.llm = tally_models(run);
	page.census = tally_candidates(run);

	write_head(run, out);
	html(out, "<body>\n<main>\n");
	write_verdict(&page, out);
	write_sections(&page, out);
	html(out,
	     "<footer>Made by whet from run.db, format %lld. Charts by Chart.js, under the MIT License.</footer>\n</main>\n",
	     run->format);
	write_scripts(out);
	html(out, "</body>\n</html>\n");

	cJSON_Delete(page.census);
	cJSON_Delete(page.llm);
	cJSON_Delete(page.origin);
}

int page_write(struct run *run, const char *path)
{
	struct buffer text = { 0 };
	int err;

	render(run, &text);
	err = run->err ? run->err : file_write(path, text.data, text.size);
	buffer_free(&text);
	return err;
}
