// SPDX-License-Identifier: MIT
#include "base/json.h"
#include "base/text.h"
#include "report/origin.h"
#include "report/records.h"
#include "search/candidate.h"

static const char best_start[] =
	"SELECT id AS candidate, origin, score FROM candidates "
	"WHERE (origin GLOB '" ORIGIN_SEED "*'"
	" OR origin GLOB '" ORIGIN_FILE "*') AND " FITTEST_FIRST " LIMIT 1";

/* Through mates too, whose code a crossover may have taken. */
static const char models_behind[] =
	"WITH RECURSIVE kin AS ("
	" SELECT id, parent, mate, origin FROM candidates WHERE id = ?1"
	" UNION SELECT c.id, c.parent, c.mate, c.origin"
	" FROM kin, candidates c WHERE c.id IN (kin.parent, kin.mate)) "
	"SELECT DISTINCT origin FROM kin WHERE origin GLOB '" ORIGIN_MODEL
	"*' ORDER BY origin";

const char *generator_of(const char *origin)
{
	if (has_prefix(origin, ORIGIN_MODEL))
		return origin + strlen(ORIGIN_MODEL);
	return has_prefix(origin, ORIGIN_SEED) ? "seed" :
	       has_prefix(origin, ORIGIN_FILE) ? "from" :
						 "builtin";
}

/* A model's label has its provider in front. */
bool generator_is_model(const char *generator)
{
	return strchr(generator, ':');
}

const char *generator_in_words(const char *generator)
{
	return !strcmp(generator, "builtin") ? "the built-in generator" :
	       !strcmp(generator, "seed")    ? "the task's seeds" :
	       !strcmp(generator, "from")    ? "--from" :
					       generator;
}

static bool is_start(const cJSON *step)
{
	const char *origin = json_text(step, "origin");

	return has_prefix(origin, ORIGIN_SEED) ||
	       has_prefix(origin, ORIGIN_FILE);
}

/* What was written afresh is credited with its lead over the best start. */
static cJSON *sum_gains(const cJSON *steps, double before)
{
	cJSON *gains = cJSON_CreateObject();
	const cJSON *step;

	cJSON_ArrayForEach(step, steps) {
		double score = json_number(step, "score");

		if (isnan(score))
			continue;
		if (!is_start(step))
			json_increase(gains,
				      generator_of(json_text(step, "origin")),
				      isnan(before) ? 0 : score - before);
		before = score;
	}
	return gains;
}

static cJSON *list_models(struct run *run, s64 candidate)
{
	cJSON *rows = run_rows(run, models_behind, candidate),
	      *models = cJSON_CreateArray();
	const cJSON *row;

	cJSON_ArrayForEach(row, rows)
		json_push_text(models, generator_of(json_text(row, "origin")));
	cJSON_Delete(rows);
	return models;
}

cJSON *origin_of(struct run *run, s64 candidate)
{
	cJSON *steps = run_ancestry(run, candidate), *origin, *best;
	const cJSON *first = json_first(steps);

	if (!first) {
		cJSON_Delete(steps);
		return NULL;
	}
	origin = cJSON_CreateObject();
	best = run_row(run, best_start, 0);
	cJSON_AddNumberToObject(origin, "candidate", (double)candidate);
	cJSON_AddStringToObject(origin, "made_by",
				generator_of(
					json_text(json_last(steps), "origin")));
	json_set(origin, "start",
		 is_start(first) ?
			 cJSON_CreateString(json_text(first, "origin")) :
			 cJSON_CreateNull());
	json_set(origin, "steps", steps);
	json_set(origin, "gain_by",
		 sum_gains(steps, json_number(best, "score")));
	json_set(origin, "best_start", best);
	json_set(origin, "models", list_models(run, candidate));
	return origin;
}
