// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/json.h"
#include "base/random.h"
#include "base/tree.h"
#include "instance/field.h"
#include "instance/judge.h"

#define POLICY_FOLDER "policies"

/* Of a cluster. Its numbers are those of entrants. */
struct trial {
	const cJSON *verdict; /* the search's own */
	size_t winner;
	size_t *rivals;
	size_t nr_rivals;
	double *leads; /* the winner's gains over each rival, summed */
	size_t nr_judges;
	bool has_failed; /* the winner got no score on some member */
};

struct court {
	struct library *library;
	const struct survey *survey;
	const struct intake *intake;
	struct field field;
	struct trial *trials;
	size_t *columns; /* the entrant of each of the library's */
	size_t nr_columns;
};

char *member_name(const char *input)
{
	return xstrdup(*input == '/' ? basename(input) : input);
}

/* Until the instances are known, its columns are the entrants. */
static struct member *member_of(const struct court *court, size_t newcomer)
{
	return &court->library->members[court->library->nr_members -
					court->intake->count + newcomer];
}

static void add_column(struct court *court, size_t entrant)
{
	*ARRAY_PUSH(court->columns, court->nr_columns) = entrant;
}

static void enter_library(struct court *court)
{
	const struct library *library = court->library;

	for (size_t i = 0; i < library->nr_baselines; i++)
		add_column(court, field_enter_baseline(&court->field,
						       library->baselines[i]));
	for (size_t i = 0; i < library->nr_instances; i++) {
		char *policy = library_policy(library, i);

		add_column(court,
			   library->instances[i].is_searched ?
				   field_enter_file(&court->field, policy) :
				   field_enter_baseline(&court->field, policy));
		free(policy);
	}
}

/* A baseline whose constants the search fitted is a rival in both forms. */
static void enter_finding(struct court *court, const struct finding *finding,
			  struct trial *trial)
{
	char *best = xasprintf("%s/best.c", finding->run);
	const cJSON *fitted;

	trial->verdict = json_get(finding->result, "verdict");
	trial->winner = field_enter_file(&court->field, best);
	for (size_t i = 0; i < court->library->nr_baselines; i++)
		*ARRAY_PUSH(trial->rivals,
			    trial->nr_rivals) = court->columns[i];
	cJSON_ArrayForEach(fitted, json_get(trial->verdict, "fitted"))
		*ARRAY_PUSH(trial->rivals, trial->nr_rivals) =
			field_enter_baseline(&court->field,
					     fitted->valuestring);
	trial->leads = xcalloc(trial->nr_rivals, sizeof(*trial->leads));
	free(best);
}

/* A policy that an evaluator fails on has lost all; a baseline must not. */
static int check_faults(const struct field *field, const struct outcome *totals,
			const char *input)
{
	for (size_t i = 0; i < field->count; i++) {
		const struct entrant *entrant = &field->entrants[i];

		if (!*totals[i].fault)
			continue;
		if (!entrant->source || totals[i].blames_input)
			return outcome_check(&totals[i], entrant->name);
		log_warning("%s has no score on %s: %s", entrant->name, input,
			    totals[i].fault);
	}
	return 0;
}

static double gain_of(const struct task *task, const struct outcome *ours,
		      const struct outcome *rival)
{
	return *ours->fault ? -1 : task->ops->gain(task, ours, rival);
}

static void record(struct court *court, size_t index, const struct task *task,
		   const struct outcome *totals)
{
	const struct newcomer *newcomer = &court->intake->newcomers[index];
	struct trial *trial = &court->trials[newcomer->cluster];
	struct member *member = member_of(court, index);
	const struct outcome *best = &totals[court->columns[0]];

	for (size_t i = 0; i < court->library->nr_baselines; i++)
		if (totals[court->columns[i]].score > best->score)
			best = &totals[court->columns[i]];
	member->scores = xcalloc(court->field.count, sizeof(*member->scores));
	member->gains = xcalloc(court->field.count, sizeof(*member->gains));
	for (size_t i = 0; i < court->field.count; i++) {
		member->scores[i] = totals[i].score;
		member->gains[i] = gain_of(task, &totals[i], best);
	}
	trial->has_failed |= !!*totals[trial->winner].fault;
	trial->nr_judges += newcomer->is_judge;
	for (size_t i = 0; newcomer->is_judge && i < trial->nr_rivals; i++)
		trial->leads[i] += gain_of(task, &totals[trial->winner],
					   &totals[trial->rivals[i]]);
}

/* One workload is in memory at a time. */
static int score_newcomer(struct court *court, size_t index)
{
	struct outcome *totals = xcalloc(court->field.count, sizeof(*totals));
	struct options options = { 0 };
	struct task *task = NULL;
	const char *input = court->intake->newcomers[index].input;
	int err = survey_open_task(court->survey, input, &options, &task);

	if (!err)
		err = field_compete(&court->field, task, totals);
	if (!err)
		err = check_faults(&court->field, totals, input);
	if (!err)
		record(court, index, task, totals);
	if (task)
		task->ops->close(task);
	options_free(&options);
	free(totals);
	return err;
}

/* The entrant that was strongest on the other members. */
static size_t rival_by_judges(const struct trial *trial, double *gain)
{
	size_t rival = 0;

	for (size_t i = 0; i < trial->nr_rivals; i++)
		if (trial->leads[i] < trial->leads[rival])
			rival = i;
	*gain = trial->leads[rival] / (double)trial->nr_judges;
	return trial->rivals[rival];
}

/* Likewise, on what the search held out. A fitted form comes last. */
static size_t rival_by_verdict(const struct court *court,
			       const struct trial *trial, double *gain)
{
	const char *name =
		cJSON_GetStringValue(json_get(trial->verdict, "baseline"));
	size_t rival = trial->rivals[0];

	for (size_t i = 0; name && i < trial->nr_rivals; i++)
		if (spec_names(court->field.entrants[trial->rivals[i]].name,
			       name))
			rival = trial->rivals[i];
	*gain = json_number(trial->verdict, "gain");
	return rival;
}

static bool passes_gates(const struct trial *trial, const char *input)
{
	const cJSON *gate;

	cJSON_ArrayForEach(gate, json_get(trial->verdict, "gates")) {
		if (cJSON_IsTrue(json_get(gate, "passed")))
			continue;
		log_warning(
			"the policy found on %s fails a gate, so a baseline takes its place",
			input);
		return false;
	}
	return true;
}

/* Its name is new to LIBRARY_FILE, so the former library stays whole. */
static int keep_policy(struct court *court, size_t entrant, size_t index)
{
	const struct library *library = court->library;
	const char *source = court->field.entrants[entrant].source;
	char **name = &library->instances[index].policy, *path;
	int err;

	for (size_t i = 0; i < index; i++) {
		if (court->columns[library_column(library, i)] != entrant)
			continue;
		*name = xstrdup(library->instances[i].policy);
		return 0;
	}
	path = xasprintf("%s/" POLICY_FOLDER, library->folder);
	err = tree_make(path);
	free(path);
	*name = xasprintf(POLICY_FOLDER "/%zu-%08x.c", index,
			  (u32)hash_bytes(source, strlen(source)));
	path = library_policy(library, index);
	if (!err)
		err = file_write(path, source, strlen(source));
	free(path);
	return err;
}

static int add_instance(struct court *court, size_t cluster)
{
	const struct trial *trial = &court->trials[cluster];
	const char *input = court->intake->findings[cluster].input;
	struct library *library = court->library;
	struct instance *instance = ARRAY_PUSH(library->instances,
					       library->nr_instances);
	size_t rival = trial->nr_judges ?
			       rival_by_judges(trial, &instance->gain) :
			       rival_by_verdict(court, trial, &instance->gain);

	instance->searched_on = member_name(input);
	instance->baseline = xstrdup(court->field.entrants[rival].name);
	instance->nr_judges = trial->nr_judges;
	instance->is_searched = instance->gain > 0 && !trial->has_failed &&
				passes_gates(trial, input);
	add_column(court, instance->is_searched ? trial->winner : rival);
	if (instance->is_searched)
		return keep_policy(court, trial->winner,
				   library->nr_instances - 1);
	instance->policy = xstrdup(instance->baseline);
	return 0;
}

/* Takes @by_entrant over. */
static double *by_column(const struct court *court, double *by_entrant)
{
	double *values = xcalloc(court->nr_columns, sizeof(*values));

	for (size_t i = 0; i < court->nr_columns; i++)
		values[i] = by_entrant[court->columns[i]];
	free(by_entrant);
	return values;
}

static int hold_court(struct court *court)
{
	const struct intake *intake = court->intake;
	size_t first_instance = court->library->nr_instances;
	int err;

	enter_library(court);
	for (size_t c = 0; c < intake->nr_clusters; c++)
		enter_finding(court, &intake->findings[c], &court->trials[c]);
	err = field_compile(&court->field);
	for (size_t i = 0; !err && i < intake->count; i++)
		err = score_newcomer(court, i);
	for (size_t c = 0; !err && c < intake->nr_clusters; c++)
		err = add_instance(court, c);
	for (size_t i = 0; !err && i < intake->count; i++) {
		struct member *member = member_of(court, i);

		member->instance = first_instance +
				   intake->newcomers[i].cluster;
		member->scores = by_column(court, member->scores);
		member->gains = by_column(court, member->gains);
		member->nr_columns = court->nr_columns;
	}
	return err;
}

int judge_intake(struct library *library, const struct survey *survey,
		 const struct intake *intake)
{
	struct court court = { .library = library,
			       .survey = survey,
			       .intake = intake,
			       .field.ops = survey->ops };
	int err;

	court.trials = xcalloc(intake->nr_clusters, sizeof(*court.trials));
	err = hold_court(&court);
	for (size_t c = 0; c < intake->nr_clusters; c++) {
		free(court.trials[c].rivals);
		free(court.trials[c].leads);
	}
	free(court.trials);
	free(court.columns);
	field_free(&court.field);
	return err;
}
