// SPDX-License-Identifier: MIT
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "cli/results.h"
#include "cli/search_output.h"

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

	if (!in_place && !search->stop_reason &&
	    elapsed_us - logged_us < LOG_INTERVAL_US)
		return;
	logged_us = elapsed_us;
	fprintf(stderr, "%s%4llds  %lld candidates  best score %.5g%s%s%s",
		in_place ? "\r" : "", elapsed_us / USEC_PER_SEC,
		search->nr_candidates, best->training.score,
		best->gates.nr_failed ? ", but it fails a gate" : "",
		in_place ? "\033[K" : "",
		in_place && !search->stop_reason ? "" : "\n");
}

static const char *venue_name(const struct task *task, enum venue venue)
{
	return venue == VENUE_MACHINE ? task->ops->machine : "sim";
}

static void print_standings(const struct task *task,
			    const struct standings *standings,
			    const char *where)
{
	static const char *const labels[] = {
		[STANDING_POLICY] = " (seed)",
		[STANDING_BASELINE] = "",
		[STANDING_YARDSTICK] = " (knows the future)",
	};
	struct table table = { .text_columns = 1 };

	if (!standings->count)
		return;
	printf("\nOn held-out data, in the %s:\n", where);
	table_cell(&table, "policy");
	outcome_headings(&table, task);
	for (size_t i = 0; i < standings->count; i++) {
		const struct standing *standing = &standings->at[i];

		table_cell(&table, "%s%s", standing->name,
			   i ? labels[standing->kind] : "");
		outcome_cells(&table, task, &standing->outcome);
	}
	table_print(&table);
}

static const char *next_line(const char *line)
{
	return strchr(line, '\n') + 1;
}

static double share_closed(const struct verdict *verdict)
{
	return verdict->headroom > 0 ? verdict->gain / verdict->headroom : 0;
}

void print_result(const struct search_result *result)
{
	const struct task *task = result->search->task;
	const struct verdict *verdict = &result->verdict;

	printf("\n%s/best.c%s:\n\n%s\n", result->folder,
	       result->winner->verified ? ", which passed the verifier" :
	       template_in_kernel(result->search->template) ? ", unverified" :
							      "",
	       result->winner->source);
	gates_print(task->ops, &result->winner->gates);
	print_standings(task, &verdict->simulated, "simulator");
	print_standings(task, &verdict->measured, task->ops->machine);
	printf("\nVerdict: %s. In the %s, best.c gains %+.1f%% in %s over %s.\n",
	       ruling_name(verdict->ruling),
	       verdict->venue == VENUE_MACHINE ? task->ops->machine :
						 "simulator",
	       100 * verdict->gain, task->objective, verdict->baseline);
	if (verdict->yardstick)
		printf("Headroom: %s gains %+.1f%% over %s, and best.c closes %.0f%% of that.\n",
		       verdict->yardstick, 100 * verdict->headroom,
		       verdict->baseline, 100 * share_closed(verdict));
	if (verdict->ruling != RULING_WIN)
		printf("Keep to %s.\n", verdict->baseline);
	for (const char *line = buffer_text(&verdict->warnings); *line;
	     line = next_line(line))
		printf("Warning: %.*s", (int)(next_line(line) - line), line);
}

static void add_standings(cJSON *array, const struct task *task,
			  const struct standings *standings)
{
	for (size_t i = 0; i < standings->count; i++)
		outcome_to_json(array, task, standings->at[i].name, NULL,
				&standings->at[i].outcome);
}

static void add_verdict(cJSON *json, const struct search_result *result)
{
	const struct task *task = result->search->task;
	const struct verdict *verdict = &result->verdict;
	cJSON *warnings, *cases;

	cJSON_AddStringToObject(json, "outcome", ruling_name(verdict->ruling));
	cJSON_AddStringToObject(json, "baseline", verdict->baseline);
	cJSON_AddNumberToObject(json, "gain", verdict->gain);
	cJSON_AddStringToObject(json, "on", venue_name(task, verdict->venue));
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
	     line = next_line(line)) {
		char *text = xasprintf("%.*s", (int)strcspn(line, "\n"), line);

		cJSON_AddItemToArray(warnings, cJSON_CreateString(text));
		free(text);
	}
	gates_to_json(cJSON_AddArrayToObject(json, "gates"), task->ops,
		      &result->winner->gates);
	cases = cJSON_AddArrayToObject(json, "held_out");
	for (size_t i = 0; i < task->nr_cases[PART_HELD_OUT]; i++)
		cJSON_AddItemToArray(cases,
				     cJSON_CreateString(task->ops->case_name(
					     task, PART_HELD_OUT, i)));
	add_standings(cJSON_AddArrayToObject(json, "simulated"), task,
		      &verdict->simulated);
	add_standings(cJSON_AddArrayToObject(json, "measured"), task,
		      &verdict->measured);
}

void result_to_json(cJSON *json, const struct search_result *result)
{
	const struct search *search = result->search;
	char *best = xasprintf("%s/best.c", result->folder);

	cJSON_AddStringToObject(json, "run", result->folder);
	cJSON_AddStringToObject(json, "best", best);
	cJSON_AddStringToObject(json, "objective", search->task->objective);
	cJSON_AddNumberToObject(json, "candidates",
				(double)search->nr_candidates);
	cJSON_AddNumberToObject(json, "resumed_from", 0);
	cJSON_AddNumberToObject(json, "simulations",
				(double)search->nr_simulations);
	cJSON_AddNumberToObject(json, "seconds", result->seconds);
	cJSON_AddStringToObject(json, "stopped_by", search->stop_reason);
	cJSON_AddBoolToObject(json, "verified", result->winner->verified);
	add_verdict(cJSON_AddObjectToObject(json, "verdict"), result);
	free(best);
}

int publish_result(struct invocation *call, const struct search_result *result)
{
	cJSON *json = cJSON_CreateObject();
	char *text;
	int err;

	result_to_json(json, result);
	text = cJSON_PrintUnformatted(json);
	err = store_fact(result->search->store, "result", text);
	free(text);
	cJSON_Delete(json);
	if (!err && call->json)
		result_to_json(call->json, result);
	else if (!err)
		print_result(result);
	return err;
}

static int take_result(void *result, int count, char **values, char **names)
{
	*(cJSON **)result = cJSON_Parse(values[0]);
	return 0;
}

int show_stored_result(struct invocation *call, const char *folder,
		       const char *label)
{
	char *file = xasprintf("%s/run.db", folder),
	     *best = xasprintf("%s/best.c", label);
	cJSON *result = NULL, *member;
	sqlite3 *db;
	int err = 0;

	if (!sqlite3_open_v2(file, &db, SQLITE_OPEN_READONLY, NULL))
		sqlite3_exec(db, "SELECT value FROM facts WHERE key = 'result'",
			     take_result, &result, NULL);
	sqlite3_close(db);
	cJSON_SetValuestring(cJSON_GetObjectItem(result, "run"), label);
	cJSON_SetValuestring(cJSON_GetObjectItem(result, "best"), best);
	cJSON_ReplaceItemInObject(
		result, "resumed_from",
		cJSON_Duplicate(cJSON_GetObjectItem(result, "candidates"),
				false));
	if (!result)
		err = fail_input("%s has no result", label);
	else if (!call->json)
		printf("%s is finished; its winner is %s.\n", label, best);
	while (result && call->json && (member = result->child))
		cJSON_AddItemToObject(call->json, member->string,
				      cJSON_DetachItemViaPointer(result,
								 member));
	cJSON_Delete(result);
	free(best);
	free(file);
	return err;
}
