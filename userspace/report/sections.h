/* SPDX-License-Identifier: MIT */
/* The parts of the page. One that has nothing to say writes nothing. */
#ifndef WHET_REPORT_SECTIONS_H
#define WHET_REPORT_SECTIONS_H

#include "report/html.h"
#include "report/run.h"

struct page {
	struct run *run;
	s64 winner;
	cJSON *origin; /* NULL before the first candidate */
	cJSON *llm;    /* NULL unless a model was used */
	cJSON *census;
};

typedef void section_fn(const struct page *page, struct buffer *out);

section_fn write_verdict, write_code, write_held_out, write_progress;
section_fn write_ancestry, write_failures, write_cost, write_pictures;
section_fn write_setup;

#endif
