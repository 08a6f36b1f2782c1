// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "report/diff.h"
#include "report/lineage.h"
#include "report/records.h"

#define CONTEXT_LINES 2

static char *diff_from(const cJSON *candidate, const char *source)
{
	struct buffer hunks = { 0 };

	diff_lines(json_text(candidate, "source"), source, CONTEXT_LINES,
		   &hunks);
	return buffer_take(&hunks);
}

static void add_step(cJSON *lineage, cJSON *candidate)
{
	const cJSON *parent = json_last(lineage);

	if (parent) {
		char *diff = diff_from(parent, json_text(candidate, "source"));

		cJSON_AddStringToObject(candidate, "diff", diff);
		free(diff);
	}
	cJSON_AddItemToArray(lineage, candidate);
}

cJSON *lineage_of(struct run *run, s64 candidate)
{
	cJSON *steps = run_ancestry(run, candidate),
	      *lineage = cJSON_CreateArray();
	const cJSON *step;

	cJSON_ArrayForEach(step, steps)
		add_step(lineage,
			 run_candidate(run, json_integer(step, "candidate")));
	cJSON_Delete(steps);
	return lineage;
}

char *winner_source(struct run *run)
{
	cJSON *best;
	char *source;

	if (*run_fact(run, "winner"))
		return xstrdup(run_fact(run, "winner"));
	best = run_candidate(run, run_winner(run));
	source = xstrdup(json_text(best, "source"));
	cJSON_Delete(best);
	return source;
}

char *winner_diff(const struct run *run, const cJSON *lineage)
{
	const char *written = run_fact(run, "winner");

	return *written ? diff_from(json_last(lineage), written) : xstrdup("");
}
