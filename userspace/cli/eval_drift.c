// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/json.h"
#include "base/tree.h"
#include "cli/eval_drift.h"
#include "cli/table.h"
#include "tasks/portfolio.h"

static const struct {
	const char *word, *text;
} reasons[] = {
	[DRIFT_MATCHED] = { "matched", "the workload is like instance" },
	[DRIFT_NEW] = { "new", "the workload is like no instance" },
	[DRIFT_GUARDRAIL] = { "guardrail", "guardrail: the policy was losing" },
	[DRIFT_SHADOW] = { "shadow", "it was winning in the shadow" },
	[DRIFT_RESTART] = { "restart",
			    "the workload changed, so it starts afresh" },
	[DRIFT_RESUMED] = { "resumed", "it was better before its restart" },
};

/* What one library did on one case. */
struct story {
	const struct portfolio *portfolio;
	const struct drift_event *events;
	size_t count;
	char **files; /* by event; NULL but for a stretch that is saved */
};

static int make_folder(const char *path)
{
	char *inside = xasprintf("%s/.", path);
	int err = 0;

	tree_make_parents(path);
	if ((mkdir(path, 0777) && errno != EEXIST) || access(inside, W_OK))
		err = fail_input(
			"--save-unmatched: cannot write to the folder %s: %s",
			path, strerror(errno));
	free(inside);
	return err;
}

int drift_prepare(const struct invocation *call, const struct roster *roster)
{
	const char *folder = option_text(&call->options, "save-unmatched");

	for (size_t i = 0; i < roster->count; i++)
		if (roster->contenders[i].portfolio)
			return folder ? make_folder(folder) : 0;
	if (!folder && !option_text(&call->options, "guardrail"))
		return 0;
	return fail_input("--%s needs a library in --policy",
			  folder ? "save-unmatched" : "guardrail");
}

static const char *choice_name(const struct story *story, size_t choice)
{
	return story->portfolio->choices[choice].name;
}

static void switch_to_json(cJSON *item, const struct story *story,
			   const struct drift_event *event)
{
	cJSON_AddNumberToObject(item, "request", (double)event->request);
	cJSON_AddStringToObject(item, "from", choice_name(story, event->from));
	cJSON_AddStringToObject(item, "to", choice_name(story, event->to));
	cJSON_AddStringToObject(item, "reason", reasons[event->kind].word);
	if (event->kind == DRIFT_MATCHED)
		cJSON_AddNumberToObject(item, "instance",
					(double)event->instance);
}

static void story_to_json(cJSON *result, const struct story *story)
{
	const struct portfolio *portfolio = story->portfolio;
	cJSON *switches = cJSON_AddArrayToObject(result, "switches"),
	      *unmatched = cJSON_AddArrayToObject(result, "unmatched");

	cJSON_AddStringToObject(result, "start",
				choice_name(story, portfolio->first));
	if (portfolio->baseline != NO_CHOICE)
		cJSON_AddStringToObject(result, "guardrail",
					choice_name(story,
						    portfolio->baseline));
	for (size_t i = 0; i < story->count; i++) {
		const struct drift_event *event = &story->events[i];
		cJSON *item;

		if (event->kind != DRIFT_UNMATCHED) {
			switch_to_json(json_push_object(switches), story,
				       event);
			continue;
		}
		item = json_push_object(unmatched);
		cJSON_AddNumberToObject(item, "first", (double)event->request);
		cJSON_AddNumberToObject(item, "end", (double)event->end);
		if (story->files[i])
			cJSON_AddStringToObject(item, "file", story->files[i]);
	}
}

static void print_switches(const struct story *story)
{
	struct table table = { .text_columns = 4 };
	static const char *const headings[] = { "request", "from", "to",
						"why" };

	for (size_t i = 0; i < ARRAY_SIZE(headings); i++)
		table_cell(&table, "%s", headings[i]);
	table_end_row(&table);
	for (size_t i = 0; i < story->count; i++) {
		const struct drift_event *event = &story->events[i];

		if (event->kind == DRIFT_UNMATCHED)
			continue;
		table_cell(&table, "%zu", event->request);
		table_cell(&table, "%s", choice_name(story, event->from));
		table_cell(&table, "%s", choice_name(story, event->to));
		if (event->kind == DRIFT_MATCHED)
			table_cell(&table, "%s %zu", reasons[event->kind].text,
				   event->instance);
		else
			table_cell(&table, "%s", reasons[event->kind].text);
		table_end_row(&table);
	}
	table_print(&table);
}

static void print_story(const struct story *story, const char *library,
			const char *instance)
{
	size_t switches = 0;

	for (size_t i = 0; i < story->count; i++)
		switches += story->events[i].kind != DRIFT_UNMATCHED;
	printf("\n%s on %s starts with %s, and makes %zu switch%s\n", library,
	       instance, choice_name(story, story->portfolio->first), switches,
	       switches == 1 ? "" : "es");
	if (switches)
		print_switches(story);
	for (size_t i = 0; i < story->count; i++)
		if (story->events[i].kind == DRIFT_UNMATCHED)
			printf("requests %zu to %zu match no instance%s%s\n",
			       story->events[i].request + 1,
			       story->events[i].end,
			       story->files[i] ? "; saved as " : "",
			       story->files[i] ?: "");
}

static int save_unmatched(struct story *story, const struct task *task,
			  const char *folder)
{
	int err = 0;

	for (size_t i = 0; !err && folder && i < story->count; i++) {
		const struct drift_event *event = &story->events[i];

		if (event->kind == DRIFT_UNMATCHED)
			err = task->ops->save_stretch(task, event->index,
						      event->request,
						      event->end, folder,
						      &story->files[i]);
	}
	return err;
}

/* @result is NULL without -j. */
static int tell_story(const struct invocation *call, const struct task *task,
		      struct story *story, const char *library, size_t index,
		      cJSON *result)
{
	int err;

	story->files = xcalloc(story->count + 1, sizeof(*story->files));
	err = save_unmatched(story, task,
			     option_text(&call->options, "save-unmatched"));
	if (!err && result)
		story_to_json(result, story);
	else if (!err && !option_text(&call->options, "csv"))
		print_story(story, library,
			    task->ops->case_name(task, PART_GIVEN, index));
	for (size_t i = 0; i < story->count; i++)
		free(story->files[i]);
	free(story->files);
	return err;
}

/* Its results are @result, and every @stride after that. */
static int report_library(const struct invocation *call,
			  const struct task *task,
			  const struct contender *library, cJSON *result,
			  size_t stride)
{
	size_t count, told = 0;
	struct drift_event *events = journal_read(library->portfolio->journal,
						  &count);
	int err = 0;

	for (size_t i = 0; !err && i < task->nr_cases[PART_GIVEN]; i++) {
		struct story story = { .portfolio = library->portfolio,
				       .events = events + told };

		for (; told < count && events[told].index == i; told++)
			story.count++;
		err = tell_story(call, task, &story, library->name, i, result);
		for (size_t skipped = 0; result && skipped < stride; skipped++)
			result = result->next;
	}
	free(events);
	return err;
}

int drift_report(struct invocation *call, const struct task *task,
		 const struct roster *roster)
{
	cJSON *results = json_get(call->json, "results");
	int err = 0;

	for (size_t i = 0; !err && i < roster->count; i++)
		if (roster->contenders[i].portfolio)
			err = report_library(call, task, &roster->contenders[i],
					     cJSON_GetArrayItem(results,
								(int)i),
					     roster->count);
	return err;
}
