// SPDX-License-Identifier: MIT
#include "report/frame.h"
#include "report/origin.h"
#include "report/page.h"
#include "report/records.h"
#include "report/result.h"
#include "report/sections.h"
#include "report/tally.h"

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

static void render(const struct page *page, struct frame *frame)
{
	const struct run *run = page->run;

	html(&frame->title, "whet search %s: %s", run->task->name,
	     run->result ? json_text(result_verdict(run), "outcome") :
			   "no verdict yet");
	html(&frame->source, "run.db, format %lld", run->format);
	write_verdict(page, &frame->header);
	for (size_t i = 0; i < ARRAY_SIZE(sections); i++) {
		struct buffer body = { 0 };

		sections[i].write(page, &body);
		frame_add_section(frame, sections[i].id, sections[i].title,
				  &body);
	}
}

int page_write(struct run *run, const char *path)
{
	struct page page = { .run = run, .winner = run_winner(run) };
	struct frame frame = { 0 };

	page.origin = origin_of(run, page.winner);
	page.llm = tally_models(run);
	page.census = tally_candidates(run);
	render(&page, &frame);
	cJSON_Delete(page.census);
	cJSON_Delete(page.llm);
	cJSON_Delete(page.origin);
	return frame_finish(&frame, path, run->err);
}
