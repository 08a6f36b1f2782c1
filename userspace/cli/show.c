// SPDX-License-Identifier: MIT
/* Each view gathers its JSON, and the text is then printed from that. */
#include <stdlib.h>

#include "base/error.h"
#include "cli/cli.h"
#include "cli/results.h"
#include "cli/run_text.h"
#include "cli/show_exchanges.h"
#include "report/lineage.h"
#include "report/records.h"
#include "report/result.h"

#define DEFAULT_TOP 10
#define MAX_TOP 100000
#define MAX_ID (1LL << 53)

struct showing {
	const struct options *options;
	const char *folder;
	const char *id; /* as given; NULL if none was */
	struct run run;
	cJSON *json;
};

struct view {
	int (*gather)(struct showing *s);
	void (*print)(const struct showing *s);
};

static int gather_overview(struct showing *s)
{
	s64 top = DEFAULT_TOP;

	if (option_integer(s->options, "top", QUANTITY_COUNT, 1, MAX_TOP, &top))
		return ERR_INPUT;
	cJSON_AddStringToObject(s->json, "run", s->folder);
	cJSON_AddStringToObject(s->json, "task", s->run.task->name);
	cJSON_AddBoolToObject(s->json, "finished", !!s->run.result);
	cJSON_AddNumberToObject(s->json, "candidates",
				(double)run_count_candidates(&s->run));
	json_set(s->json, "verdict",
		 cJSON_Duplicate(result_verdict(&s->run), true));
	result_add_accounts(&s->run, s->json);
	json_set(s->json, "top", run_best_candidates(&s->run, top));
	return 0;
}

static void print_top(const struct run *run, const cJSON *top, s64 winner)
{
	struct table table = { .text_columns = 3 };
	struct task task = recall_task(run, false);
	const cJSON *candidate;

	table_cell(&table, "id");
	table_cell(&table, "origin");
	table_cell(&table, "fails");
	outcome_headings(&table, &task);
	cJSON_ArrayForEach(candidate, top) {
		const char *failed = json_text(candidate, "failed_gates");
		s64 id = json_integer(candidate, "id");

		table_cell(&table, "%lld%s", id, id == winner ? "*" : "");
		table_cell(&table, "%s", json_text(candidate, "origin"));
		table_cell(&table, "%s", *failed ? failed : "-");
		stored_cells(&table, &task, candidate);
	}
	table_print(&table);
}

static void print_overview(const struct showing *s)
{
	const cJSON *top = json_get(s->json, "top");

	if (s->run.result)
		print_verdict(&s->run);
	else
		puts("No verdict yet: the search is under way, or waits for --resume.");
	print_accounts(&s->run, s->json);
	if (!json_first(top))
		return;
	printf("\nThe fittest of %lld candidates, in training (* is best.c):\n",
	       json_integer(s->json, "candidates"));
	print_top(&s->run, top,
		  json_integer(json_get(s->json, "origin"), "candidate"));
}

static bool asks_for_winner(const struct showing *s)
{
	return !s->id || !strcmp(s->id, "best");
}

static int find_candidate(struct showing *s, s64 *id)
{
	cJSON *candidate;
	char *end;

	if (asks_for_winner(s)) {
		*id = run_winner(&s->run);
	} else {
		*id = strtoll(s->id, &end, 10);
		if (*end || end == s->id)
			return fail_input(
				"\"%s\" is no candidate; give its number, or best",
				s->id);
	}
	candidate = run_candidate(&s->run, *id);
	if (!candidate && !s->run.err)
		return fail_input(
			"%s has no candidate %s; it has %lld, counted from 0",
			s->folder, s->id ? s->id : "yet",
			run_count_candidates(&s->run));
	json_set(s->json, "candidate", candidate);
	return s->run.err;
}

static int gather_candidate(struct showing *s)
{
	s64 id;
	int err = find_candidate(s, &id);

	if (!err && asks_for_winner(s)) {
		char *source = winner_source(&s->run);

		json_set(json_get(s->json, "candidate"), "source",
			 cJSON_CreateString(source));
		free(source);
	}
	return err;
}

static void describe(const cJSON *candidate, FILE *out)
{
	fprintf(out, "candidate %lld: %s", json_integer(candidate, "id"),
		json_text(candidate, "origin"));
	if (json_has_number(candidate, "parent"))
		fprintf(out, ", from %lld", json_integer(candidate, "parent"));
	if (json_has_number(candidate, "mate"))
		fprintf(out, " with %lld", json_integer(candidate, "mate"));
	fprintf(out, "; %s", json_text(candidate, "fate"));
	if (json_has_number(candidate, "score"))
		fprintf(out, ", score %.5g", json_number(candidate, "score"));
	if (*json_text(candidate, "failed_gates"))
		fprintf(out, "; fails %s",
			json_text(candidate, "failed_gates"));
	if (*json_text(candidate, "error"))
		fprintf(out, "; %s", json_text(candidate, "error"));
	fputc('\n', out);
}

static void print_candidate(const struct showing *s)
{
	const cJSON *candidate = json_get(s->json, "candidate");

	describe(candidate, stderr);
	fputs(json_text(candidate, "source"), stdout);
}

static int gather_ancestry(struct showing *s)
{
	s64 id;
	int err = find_candidate(s, &id);

	if (err)
		return err;
	json_set(s->json, "ancestry", lineage_of(&s->run, id));
	if (asks_for_winner(s)) {
		char *diff = winner_diff(&s->run,
					 json_get(s->json, "ancestry"));

		cJSON_AddStringToObject(s->json, "final_diff", diff);
		free(diff);
	}
	return 0;
}

static void print_ancestry(const struct showing *s)
{
	const cJSON *ancestry = json_get(s->json, "ancestry");
	const char *final_diff = json_text(s->json, "final_diff");
	const cJSON *step;

	cJSON_ArrayForEach(step, ancestry) {
		fputs("=== ", stdout);
		describe(step, stdout);
		fputs(json_text(step,
				json_get(step, "diff") ? "diff" : "source"),
		      stdout);
	}
	if (*final_diff)
		printf("=== best.c\n%s", final_diff);
}

static int gather_conversation(struct showing *s)
{
	s64 id;
	int err = find_candidate(s, &id);

	if (!err)
		json_set(s->json, "exchanges",
			 run_exchanges_behind(&s->run, id));
	return err;
}

static void print_conversation(const struct showing *s)
{
	const cJSON *exchanges = json_get(s->json, "exchanges");

	if (!json_first(exchanges))
		puts("No model wrote this candidate or its ancestors.");
	print_exchanges(exchanges);
}

static int gather_exchange(struct showing *s)
{
	cJSON *exchange;
	s64 id = 0;

	if (option_integer(s->options, "exchange", QUANTITY_COUNT, 0, MAX_ID,
			   &id))
		return ERR_INPUT;
	exchange = run_exchange(&s->run, id);
	if (!exchange && !s->run.err)
		return fail_input(
			"%s has no exchange %lld; --exchanges lists them",
			s->folder, id);
	cJSON_AddItemToArray(cJSON_AddArrayToObject(s->json, "exchanges"),
			     exchange);
	return 0;
}

static int gather_listing(struct showing *s)
{
	json_set(s->json, "exchanges", run_exchanges(&s->run));
	return 0;
}

static void print_listing(const struct showing *s)
{
	const cJSON *exchanges = json_get(s->json, "exchanges");

	if (json_first(exchanges))
		list_exchanges(exchanges);
	else
		puts("This run asked no model.");
}

static int choose_view(const struct showing *s, struct view *view)
{
	bool top = option_text(s->options, "top"),
	     ancestry = option_text(s->options, "ancestry"),
	     exchanges = option_text(s->options, "exchanges"),
	     exchange = option_text(s->options, "exchange");

	if (top + ancestry + exchanges + exchange > 1)
		return fail_input(
			"give only one of --top, --ancestry, --exchanges and --exchange");
	if (s->id && (top || exchange))
		return fail_input("--%s takes no candidate; leave out \"%s\"",
				  top ? "top" : "exchange", s->id);
	if (ancestry)
		*view = (struct view){ gather_ancestry, print_ancestry };
	else if (exchange)
		*view = (struct view){ gather_exchange, print_conversation };
	else if (exchanges && s->id)
		*view = (struct view){ gather_conversation,
				       print_conversation };
	else if (exchanges)
		*view = (struct view){ gather_listing, print_listing };
	else if (s->id)
		*view = (struct view){ gather_candidate, print_candidate };
	else
		*view = (struct view){ gather_overview, print_overview };
	return 0;
}

static int run_show(struct invocation *call)
{
	const struct options *o = &call->options;
	char *folder = run_folder(o->operands[0]);
	struct showing s = {
		.options = o,
		.folder = folder,
		.id = o->nr_operands > 1 ? o->operands[1] : NULL,
		.json = cJSON_CreateObject(),
	};
	struct view view;
	int err = choose_view(&s, &view);

	if (!err)
		err = run_open(folder, &s.run);
	if (!err)
		err = view.gather(&s);
	if (!err)
		err = s.run.err;
	if (!err && call->json)
		json_merge(call->json, s.json);
	else if (!err)
		view.print(&s);
	run_close(&s.run);
	cJSON_Delete(s.json);
	free(folder);
	return err;
}

static const struct option_spec options[] = {
	{ "top", "N", "list this many candidates (10)", 0, false },
	{ "ancestry", NULL, "the steps that led to ID or to best.c, as diffs",
	  0, false },
	{ "exchanges", NULL,
	  "list the requests to models; with an ID, print\nthe prompts and replies that led to it",
	  0, false },
	{ "exchange", "N", "print one prompt and its reply", 0, false },
	{ 0 },
};

const struct verb show_verb = {
	.name = "show",
	.summary = "list a run's best candidates, or print one",
	.usage = "RUN [ID|best] [options]",
	.examples = "  whet show run --top 20\n"
		    "  whet show run 412 > other.c\n"
		    "  whet show run best --ancestry\n"
		    "  whet show run best --exchanges\n",
	.options = options,
	.min_operands = 1,
	.max_operands = 2,
	.run = run_show,
};
