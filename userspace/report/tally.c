// SPDX-License-Identifier: MIT
#include "report/origin.h"
#include "report/tally.h"

/* Conditions on the exchange "e". A chain is a proposal and its repairs. */
#define IS_SENT "ifnull(e.status, '') NOT IN ('unsent', 'denied', 'no-quota')"
#define IS_ACCEPTED "e.outcome IN ('passed', 'mended')"
#define IS_FIRST "e.id = e.proposal"
#define IS_ANSWERED "e.status IN ('complete', 'truncated', 'refused')"
#define IS_REPAIRED                                                  \
	"e.outcome = 'rejected' AND EXISTS (SELECT 1 FROM exchanges" \
	" WHERE proposal = e.id AND outcome IN ('passed', 'mended'))"
#define COUNT(condition, name) " count(*) FILTER (WHERE " condition ") AS " name

/* clang-format off */
static const char totals[] =
	"SELECT"
	COUNT(IS_SENT, "requests,")
	COUNT(IS_ACCEPTED, "accepted,")
	COUNT(IS_FIRST " AND " IS_ANSWERED, "proposals,")
	COUNT(IS_FIRST " AND e.outcome = 'passed'", "first_pass,")
	COUNT(IS_FIRST " AND e.outcome = 'mended'", "mended,")
	COUNT(IS_FIRST " AND " IS_REPAIRED, "repaired,")
	COUNT("e.candidate IN (SELECT id FROM candidates"
	      " WHERE fate = 'duplicate')", "repeats,")
	" total(input_tokens) AS input_tokens,"
	" total(output_tokens) AS output_tokens,"
	" sum(dollars) AS dollars "
	"FROM exchanges e";

static const char causes[] =
	"SELECT cause,"
	COUNT(IS_FIRST, "count,")
	COUNT(IS_FIRST " AND e.outcome = 'mended'", "mended,")
	COUNT(IS_FIRST " AND " IS_REPAIRED, "repaired,")
	COUNT("NOT " IS_FIRST, "in_repairs ")
	"FROM exchanges e WHERE cause IS NOT NULL "
	"GROUP BY cause ORDER BY count DESC, in_repairs DESC, cause";

static const char failures[] =
	"SELECT status, count(*) AS count FROM exchanges "
	"WHERE status <> 'complete' GROUP BY status ORDER BY count DESC, status";

static const char models[] =
	"SELECT model,"
	COUNT(IS_SENT, "requests,")
	COUNT(IS_ACCEPTED, "accepted,")
	" count(DISTINCT c.id) AS admitted,"
	" total(input_tokens) + total(output_tokens) AS tokens,"
	" sum(dollars) AS dollars "
	"FROM exchanges e LEFT JOIN candidates c"
	" ON c.id = e.candidate AND c.fate = 'admitted' "
	"GROUP BY model ORDER BY min(e.id)";
/* clang-format on */

static bool used_model(struct run *run)
{
	cJSON *any = run_row(run, "SELECT id FROM exchanges LIMIT 1", 0);
	bool used = any || json_get(run->facts, "llm");

	cJSON_Delete(any);
	return used;
}

static void add_failures(struct run *run, cJSON *by_status)
{
	cJSON *rows = run_rows(run, failures, 0);
	const cJSON *row;

	cJSON_ArrayForEach(row, rows)
		cJSON_AddNumberToObject(by_status, json_text(row, "status"),
					json_number(row, "count"));
	cJSON_Delete(rows);
}

cJSON *tally_models(struct run *run)
{
	cJSON *tally;

	if (!run_has_history(run) || !used_model(run))
		return NULL;
	tally = run_row(run, totals, 0);
	if (!tally)
		return NULL;
	json_set(tally, "causes", run_rows(run, causes, 0));
	add_failures(run, cJSON_AddObjectToObject(tally, "failures"));
	json_set(tally, "models", run_rows(run, models, 0));
	return tally;
}

cJSON *tally_candidates(struct run *run)
{
	cJSON *census = cJSON_CreateObject(),
	      *rows = run_rows(run,
			       "SELECT origin, fate, count(*) AS count,"
			       " total(tuning_steps) AS steps FROM candidates "
			       "GROUP BY origin, fate ORDER BY min(id)",
			       0);
	const cJSON *row;

	cJSON_ArrayForEach(row, rows) {
		const char *generator = generator_of(json_text(row, "origin"));
		cJSON *counts = json_get(census, generator);
		double count = json_number(row, "count");

		if (!counts)
			counts = cJSON_AddObjectToObject(census, generator);
		json_increase(counts, "candidates", count);
		json_increase(counts, json_text(row, "fate"), count);
		json_increase(counts, "tuning_steps",
			      json_number(row, "steps"));
	}
	cJSON_Delete(rows);
	return census;
}

s64 tally_total(const cJSON *census, const char *member)
{
	s64 total = 0;
	const cJSON *counts;

	cJSON_ArrayForEach(counts, census)
		total += json_integer(counts, member);
	return total;
}
