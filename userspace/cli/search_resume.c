// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/text.h"
#include "cli/search_plan.h"
#include "cli/search_resume.h"
#include "search/checkpoint.h"

#define LIMITS "time candidates plateau"
#define OF_A_MODEL "llm-url llm-price llm-extra llm-grammar"
/* Where and how fast it runs, which changes nothing that is stored. */
#define CIRCUMSTANCES "json output jobs executor slurm-option"

static bool is_llm_option(const char *name)
{
	return option_find((const struct option_spec *[]){ llm_options, NULL },
			   name);
}

static bool is_same(const struct options *a, const struct options *b,
		    const char *name)
{
	for (size_t i = 0;; i++) {
		const char *first = option_item(a, name, i),
			   *second = option_item(b, name, i);

		if (!first || !second)
			return first == second;
		if (strcmp(first, second) != 0)
			return false;
	}
}

static void override(struct options *stored, const struct options *given,
		     const char *name)
{
	const char *text;

	options_remove(stored, name);
	for (size_t i = 0; (text = option_item(given, name, i)); i++)
		options_add(stored, name, text);
}

static int read_stored(struct invocation *call, const struct store *store,
		       struct options *stored)
{
	const struct task_ops *task = NULL;
	int err = store_read_task(store, &task);

	if (err)
		return err;
	if (call->task && strcmp(call->task->name, task->name) != 0)
		return fail_input("the run is of the task %s, not %s",
				  task->name, call->task->name);
	call->task = task;
	return store_read_options(store,
				  (const struct option_spec *[]){
					  search_options, llm_options,
					  island_options, task->options, NULL },
				  stored);
}

/* Given now, --time is that much more; stored, it is for all sittings. */
static int renew_limits(const struct store *store, struct options *stored,
			const struct options *given)
{
	static const char *const dropped[] = { "time", "candidates", "plateau",
					       "target", "replay" };
	s64 time_us = 0, elapsed_us = 0;
	char *total;

	for (size_t i = 0; i < ARRAY_SIZE(dropped); i++)
		override(stored, given, dropped[i]);
	if (option_integer(given, "time", QUANTITY_TIME, USEC_PER_MSEC,
			   MAX_TIME_US, &time_us) ||
	    checkpoint_elapsed(store, &elapsed_us))
		return ERR_INPUT;
	if (!time_us)
		return 0;
	total = xasprintf("%lldms", MIN(time_us + elapsed_us, MAX_TIME_US) /
					    USEC_PER_MSEC);
	options_remove(stored, "time");
	options_add(stored, "time", total);
	free(total);
	return 0;
}

static int refuse_change(const char *name)
{
	if (!strcmp(name, OPTION_COMMAND))
		return fail_input(
			"the command is not as the run has it; leave it out, or start a new run with --from its best.c");
	return fail_input(
		"--%s is not as the run has it; leave it out, or start a new run with --from its best.c",
		name);
}

/*
 * What was said of one model must not pass to another, least of all its price.
 */
static void change_models(struct options *stored, struct options *given)
{
	bool has_none = !strcmp(option_text(given, "llm"), "none");

	if (has_none)
		options_remove(given, "llm");
	for (const struct option_spec *spec = llm_options; spec->name; spec++)
		if (has_none || name_is_listed(OF_A_MODEL, spec->name))
			options_remove(stored, spec->name);
}

/* One island may have spent its old share already, and another nothing. */
static int check_island_budget(const struct options *stored,
			       const struct options *given, const char *name)
{
	double former = INFINITY, wanted = 0;

	if (!has_prefix(name, "budget-") || !option_text(stored, "islands") ||
	    !option_text(stored, "llm"))
		return 0;
	if (option_real(stored, name, QUANTITY_NUMBER, 0, INFINITY, &former) ||
	    option_real(given, name, QUANTITY_NUMBER, 0, INFINITY, &wanted))
		return ERR_INPUT;
	if (wanted >= former)
		return 0;
	return fail_input(
		"--%s: the budget of islands can only be raised; --llm none stops all spending",
		name);
}

static int merge_option(struct options *stored, const struct options *given,
			const char *name, bool *has_changed)
{
	if (is_llm_option(name) || name_is_listed("target verdict", name))
		*has_changed = true;
	else if (!name_is_listed(CIRCUMSTANCES, name))
		return refuse_change(name);
	if (check_island_budget(stored, given, name))
		return ERR_INPUT;
	override(stored, given, name);
	return 0;
}

static int merge_given(const struct store *store, struct options *stored,
		       struct options *given, bool *has_changed)
{
	bool has_new_limit = option_text(given, "time");

	if (option_text(given, "llm") && !is_same(stored, given, "llm")) {
		change_models(stored, given);
		*has_changed = true;
	}
	for (size_t i = 0; i < given->nr_values; i++) {
		const char *name = given->values[i].name;

		if (!strcmp(name, "resume") || is_same(stored, given, name))
			continue;
		if (name_is_listed(LIMITS, name))
			has_new_limit = true;
		else if (merge_option(stored, given, name, has_changed))
			return ERR_INPUT;
	}
	*has_changed |= has_new_limit;
	return has_new_limit ? renew_limits(store, stored, given) : 0;
}

static int install(struct invocation *call, struct options *stored, int err)
{
	options_free(&call->options);
	call->options = *stored;
	return err;
}

int adopt_run(struct invocation *call, const struct store *store,
	      bool *has_changed)
{
	const char *output = option_text(&call->options, "output");
	struct options stored = { 0 };
	int err = read_stored(call, store, &stored);

	if (!err && output &&
	    strcmp(output, option_text(&call->options, "resume")) != 0)
		err = fail_input(
			"--resume goes on in the run's own folder; leave out -o");
	if (!err)
		err = merge_given(store, &stored, &call->options, has_changed);
	return install(call, &stored, err);
}

int adopt_replayed(struct invocation *call, const struct store *replayed)
{
	const struct options *given = &call->options;
	struct options stored = { 0 };
	int err = read_stored(call, replayed, &stored);

	for (size_t i = 0; !err && i < given->nr_values; i++) {
		const char *name = given->values[i].name;

		if (name_is_listed("json output jobs verdict", name))
			override(&stored, given, name);
		else if (strcmp(name, "replay") != 0 &&
			 !is_same(&stored, given, name))
			err = refuse_change(name);
	}
	options_remove(&stored, "replay");
	options_add(&stored, "replay", store_folder(replayed));
	return install(call, &stored, err);
}

static int look_for_input(sqlite3_stmt *row, void *directory)
{
	const char *input = db_text(row, 0);
	char *path = xasprintf("%s/%s", *input == '/' ? "" : (char *)directory,
			       input);
	int is_missing = access(path, F_OK);

	free(path);
	return is_missing ? ERR_REJECTED : 0;
}

int enter_directory_of(const struct store *store)
{
	char *directory;
	int err = store_read_fact(store, "directory", &directory);

	if (!directory)
		return err;
	err = db_query(store_db(store),
		       "SELECT path FROM inputs WHERE crc64 NOT NULL", NULL, 0,
		       look_for_input, directory);
	if (err == ERR_REJECTED || (!err && chdir(directory))) {
		log_note(
			"The run's inputs are no longer in %s; looking for them from here.",
			directory);
		err = 0;
	}
	free(directory);
	return err;
}

int run_is_finished(const struct store *store, bool *is_finished)
{
	s64 count;
	int err = db_integer(
		store_db(store),
		"SELECT count(*) FROM facts WHERE key = 'result'"
		" AND json_extract(value, '$.stopped_by') NOT IN ('interrupt', 'model')"
		" AND NOT EXISTS (SELECT 1 FROM facts WHERE key = 'reopened')",
		&count);

	*is_finished = count;
	return err;
}
