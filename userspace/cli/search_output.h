/* SPDX-License-Identifier: MIT */
/* What a search shows: its progress, and its result as text and as JSON. */
#ifndef WHET_CLI_SEARCH_OUTPUT_H
#define WHET_CLI_SEARCH_OUTPUT_H

#include "cli/cli.h"
#include "search/search.h"
#include "search/verdict.h"

struct search_result {
	const struct search *search;
	const char *folder; /* as the user calls it */
	struct candidate *winner;
	struct verdict verdict;
	double seconds; /* without the verdict */
};

void show_progress(const struct search *search);
/* Store the result, write report.html, and print text or JSON. */
int publish_result(struct invocation *call, const struct search_result *result);
/*
 * Print the result of the finished run in @folder, which the user calls @label.
 * report.html is written if it is missing.
 */
int show_stored_result(struct invocation *call, const char *folder,
		       const char *label);

#endif
