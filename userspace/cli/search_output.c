// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/json.h"
#include "base/text.h"
#include "cli/results.h"
#include "cli/run_text.h"
#include "cli/search_output.h"
#include "report/page.h"
#include "report/result.h"

/* Between lines of progress, where they go to a log. */
#define LOG_INTERVAL_US (15 * USEC_PER_SEC)

void show_progress(const struct search *search)
{
	static s64 logged_us;
	const struct candidate *best = search->population.members[0];
	s64 elapsed_us = clock_us() - search->started_us;
	/* Real runs announce themselves, on lines of their own. */
	bool in_place = isatty(STDERR_FILENO) &&
			search->task->venue == VENUE_SIMULATOR;
	char requests[32] = "";

	if (!in_place && !search->stop_reason &&
	    elapsed_us - logged_us < LOG_INTERVAL_US)
		return;
	logged_us = elapsed_us;
	if (search->nr_requests)
		snprintf(requests, sizeof(requests), "  %lld requests",
			 search->nr_requests);
	fprintf(stderr, "%s%4llds  %lld candidates%s  best score %.5g%s%s%s",
		in_place ? "\r" : "", elapsed_us / USEC_PER_SEC,
		search->nr_candidates, requests, best->training.score,
		best->gates.nr_failed ? ", but it fails a gate" : "",
		in_place ? "\033[K" : "",
		in_place && !search->stop_reason ? "" : "\n");
}

static const char *venue_name(const struct task *task, enum venue venue)
{
	return venue == VENUE_MACHINE ? task->ops->machine : "sim";
}

static double share_closed(const struct verdict *verdict)
{
	return verdict->headroom > 0 ? verdict->gain / verdict->headroom : 0;
}

static void add_standing(cJSON *array, const struct task *task,
			 const struct standing *standing,
			 const struct outcome *outcome)
{
	cJSON_AddStringToObject(outcome_to_json(array, task, standing->name,
						NULL, outcome),
				"kind", standing_kind_name(standing->kind));
}

static void add_standings(cJSON *array, const struct task *task,
			  const struct standings *standings)
{
	for (size_t i = 0; i < standings->count; i++)
		add_standing(array, task, &standings->at[i],
			     &standings->at[i].outcome);
}

static const struct task *judge_of(const struct search_result *result)
{
	return task_at(result->search->task, result->verdict.venue);
}

static void add_verdict(cJSON *json, const struct search_result *result)
{
	const struct task *task = result->search->task,
			  *judge = judge_of(result);
	const struct verdict *verdict = &result->verdict;
	cJSON *warnings, *cases;

	cJSON_AddStringToObject(json, "outcome", ruling_name(verdict->ruling));
	cJSON_AddStringToObject(json, "baseline", verdict->baseline);
	cJSON_AddNumberToObject(json, "gain", verdict->gain);
	if (judge->ops->has_intervals)
		interval_to_json(json, verdict->least_gain, verdict->most_gain);
	cJSON_AddStringToObject(json, "on", venue_name(task, verdict->venue));
	if (verdict->rivals.count)
		cJSON_AddItemToObject(
			json, "fitted",
			cJSON_CreateStringArray(
				(const char *const *)verdict->rivals.specs,
				(int)verdict->rivals.count));
	if (verdict->yardstick) {
		cJSON *headroom = cJSON_AddObjectToObject(json, "headroom");

		cJSON_AddStringToObject(headroom, "yardstick",
					verdict->yardstick);
		cJSON_AddNumberToObject(headroom, "gain", verdict->headroom);
		cJSON_AddNumberToObject(headroom, "closed",
					share_closed(verdict));
	}
	warnings = cJSON_AddArrayToObject(json, "warnings");
	for (const char *line = buffer_text(&verdict->warnings); *line;
	     line = line_after(line)) {
		char *text = xasprintf("%.*s", (int)strcspn(line, "\n"), line);

		json_push_text(warnings, text);
		free(text);
	}
	gates_to_json(cJSON_AddArrayToObject(json, "gates"), task->ops,
		      &result->winner->gates);
	cases = cJSON_AddArrayToObject(json, "held_out");
	for (size_t i = 0; i < judge->nr_cases[PART_HELD_OUT]; i++)
		json_push_text(cases,
			       judge->ops->case_name(judge, PART_HELD_OUT, i));
	add_standings(cJSON_AddArrayToObject(json, "simulated"), task,
		      &verdict->simulated);
	add_standings(cJSON_AddArrayToObject(json, "measured"),
		      task_at(task, VENUE_MACHINE), &verdict->measured);
}

static cJSON *result_to_json(const struct search_result *result)
{
	const struct search *search = result->search;
	cJSON *json = cJSON_CreateObject();

	result_locate(json, result->folder);
	cJSON_AddStringToObject(json, "objective", judge_of(result)->objective);
	cJSON_AddNumberToObject(json, "candidates",
				(double)search->nr_candidates);
	cJSON_AddNumberToObject(json, "resumed_from",
				(double)search->resumed_from);
	cJSON_AddNumberToObject(json, "simulations",
				(double)search->nr_simulations);
	cJSON_AddNumberToObject(json, "seconds", result->seconds);
	cJSON_AddStringToObject(json, "stopped_by", search->stop_reason);
	cJSON_AddBoolToObject(json, "verified", result->winner->verified);
	add_verdict(cJSON_AddObjectToObject(json, "verdict"), result);
	return json;
}

static void add_instance(cJSON *json, const struct task *task,
			 const struct standings *standings, size_t index)
{
	const struct standing *rival = strongest_on_case(standings, index);
	cJSON *array;

	cJSON_AddStringToObject(
		json, "name", task->ops->case_name(task, PART_HELD_OUT, index));
	cJSON_AddStringToObject(json, "baseline", rival->name);
	cJSON_AddNumberToObject(json, "gain",
				task->ops->gain(task,
						&standings->at[0].cases[index],
						&rival->cases[index]));
	array = cJSON_AddArrayToObject(json, "standings");
	for (size_t i = 0; i < standings->count; i++)
		if (standings->at[i].kind != STANDING_SEED)
			add_standing(array, task, &standings->at[i],
				     &standings->at[i].cases[index]);
}

static int store_json(struct store *store, const char *key, const cJSON *json)
{
	char *text = cJSON_PrintUnformatted(json);
	int err = text ? store_fact(store, key, text) : 0;

	free(text);
	return err;
}

/* What the page shows beyond the result. */
static int store_details(const struct search_result *result)
{
	const struct task *task = result->search->task,
			  *judge = judge_of(result);
	struct store *store = result->search->store;
	cJSON *instances = cJSON_CreateArray();
	struct buffer idle = { 0 };
	int err;

	for (size_t i = 0; i < judge->nr_cases[PART_HELD_OUT]; i++)
		add_instance(json_push_object(instances), judge,
			     verdict_standings(&result->verdict), i);
	for (size_t m = 0; m < task->ops->nr_metrics; m++)
		if (task->idle_metrics >> m & 1)
			buffer_list_item(&idle, task->ops->metrics[m].name);
	err = store_json(store, "instances", instances);
	if (!err)
		err = store_json(store, "charts", result->verdict.charts);
	if (!err)
		err = store_fact(store, "idle_metrics", buffer_text(&idle));
	buffer_free(&idle);
	cJSON_Delete(instances);
	return err;
}

/* The result goes last, since it marks the run as finished. */
static int store_result(const struct search_result *result, cJSON *json)
{
	struct store *store = result->search->store;
	struct run run;
	int err;

	if (!run_open(store_folder(store), &run))
		result_add_accounts(&run, json);
	err = run_close(&run);
	if (!err)
		err = store_details(result);
	return err ? err : store_json(store, "result", json);
}

/* From run.db, so that a search and its --resume print the same. */
static int present(struct invocation *call, const char *folder,
		   const char *label, bool renew_page)
{
	char *page = xasprintf("%s/" REPORT_FILE, folder);
	struct run run;

	if (!run_open(folder, &run) && (renew_page || access(page, F_OK)))
		run.err = page_write(&run, page);
	if (!run.err && call->json)
		json_merge(call->json, run.result);
	if (!run.err && call->json)
		result_locate(call->json, label);
	else if (!run.err)
		print_result(&run, label);
	free(page);
	return run_close(&run);
}

int publish_result(struct invocation *call, const struct search_result *result)
{
	cJSON *json = result_to_json(result);
	int err = store_result(result, json);

	cJSON_Delete(json);
	return err ? err :
		     present(call, store_folder(result->search->store),
			     result->folder, true);
}

int show_stored_result(struct invocation *call, const char *folder,
		       const char *label)
{
	int err = present(call, folder, label, false);

	if (!err && call->json)
		json_set(call->json, "resumed_from",
			 cJSON_CreateNumber(
				 json_number(call->json, "candidates")));
	return err;
}
