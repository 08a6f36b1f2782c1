// SPDX-License-Identifier: MIT
#include "report/legible.h"
#include "report/records.h"

#define CANDIDATE_COLUMNS                                                    \
	"id, generation, parent, mate, family, origin, fate, tuning_steps, " \
	"screen_score, score, fitness, metrics, failed_gates, error"
#define EXCHANGE_COLUMNS                                                       \
	"id, model, purpose, proposal, parent, mate, status, outcome, cause, " \
	"error, input_tokens, output_tokens, dollars, seconds, candidate"
#define WHOLE_EXCHANGES                                                 \
	"SELECT " EXCHANGE_COLUMNS ", (SELECT text FROM instructions i" \
	" WHERE i.id = e.instructions) AS instructions, prompt, reply " \
	"FROM exchanges e "

/* Each parent is older than its child, so even a damaged run has no cycle. */
#define WITH_ANCESTRY                                                     \
	"WITH RECURSIVE line AS ("                                        \
	" SELECT id, parent, origin, score FROM candidates WHERE id = ?1" \
	" UNION ALL SELECT c.id, c.parent, c.origin, c.score"             \
	" FROM candidates c, line WHERE c.id = line.parent AND c.id < line.id) "

/* The only column of the first row that @sql finds. */
static s64 find_number(struct run *run, const char *sql)
{
	cJSON *row = run_row(run, sql, 0);
	s64 number = row ? json_integer(row, row->child->string) : NO_RECORD;

	cJSON_Delete(row);
	return number;
}

s64 run_winner(struct run *run)
{
	s64 id = find_number(
		run, "SELECT value + 0 FROM facts WHERE key = 'winner_id'");

	if (id == NO_RECORD)
		id = find_number(
			run, "SELECT candidate FROM finalists WHERE chosen");
	if (id == NO_RECORD && run_has_history(run))
		id = find_number(
			run,
			"SELECT best FROM generations ORDER BY id DESC LIMIT 1");
	if (id == NO_RECORD)
		id = find_number(run, "SELECT id FROM candidates "
				      "WHERE " FITTEST_FIRST " LIMIT 1");
	return id;
}

s64 run_count_candidates(struct run *run)
{
	return MAX(find_number(run, "SELECT count(*) FROM candidates"), 0);
}

static void parse_metrics(cJSON *candidate)
{
	cJSON *metrics = cJSON_Parse(json_text(candidate, "metrics"));

	legible_json(metrics);
	json_set(candidate, "metrics", metrics);
}

cJSON *run_candidate(struct run *run, s64 id)
{
	cJSON *candidate = run_row(run,
				   "SELECT " CANDIDATE_COLUMNS ", source "
				   "FROM candidates WHERE id = ?1",
				   id);

	parse_metrics(candidate);
	return candidate;
}

cJSON *run_best_candidates(struct run *run, s64 count)
{
	cJSON *best = run_rows(run,
			       "SELECT " CANDIDATE_COLUMNS " FROM candidates "
			       "WHERE " FITTEST_FIRST " LIMIT ?1",
			       count);
	cJSON *candidate;

	cJSON_ArrayForEach(candidate, best)
		parse_metrics(candidate);
	return best;
}

cJSON *run_ancestry(struct run *run, s64 id)
{
	return run_rows(
		run,
		WITH_ANCESTRY
		"SELECT id AS candidate, origin, score FROM line ORDER BY id",
		id);
}

static cJSON *find_exchanges(struct run *run, const char *sql, s64 argument)
{
	return run_has_history(run) ? run_rows(run, sql, argument) :
				      cJSON_CreateArray();
}

cJSON *run_exchange(struct run *run, s64 id)
{
	return run_has_history(run) ?
		       run_row(run, WHOLE_EXCHANGES "WHERE id = ?1", id) :
		       NULL;
}

cJSON *run_exchanges(struct run *run)
{
	return find_exchanges(run,
			      "SELECT " EXCHANGE_COLUMNS
			      " FROM exchanges ORDER BY id",
			      0);
}

cJSON *run_exchanges_behind(struct run *run, s64 candidate)
{
	return find_exchanges(
		run,
		WITH_ANCESTRY WHOLE_EXCHANGES
		"WHERE proposal IN (SELECT proposal FROM exchanges"
		" WHERE candidate IN (SELECT id FROM line)) ORDER BY id",
		candidate);
}
