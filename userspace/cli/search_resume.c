// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "cli/search_plan.h"
#include "cli/search_resume.h"
#include "search/checkpoint.h"

#define LIMITS "time candidates plateau target"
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
	char *name;
	int err = store_read_fact(store, "task", &name);

	if (!err)
		err = task_find(name ? name : "", &task);
	free(name);
	if (err)
		return err;
	if (call->task && call->task != task)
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
	return fail_input(
		"--%s is not as the run has it; leave it out, or start a new run with --from its best.c",
		name);
}

static int merge_given(const struct store *store, struct options *stored,
		       const struct options *given, bool *has_changed)
{
	bool has_new_limit = option_text(given, "time");

	for (size_t i = 0; i < given->nr_values; i++) {
		const char *name = given->values[i].name;

		if (!strcmp(name, "resume") || is_same(stored, given, name))
			continue;
		if (name_is_listed(LIMITS, name)) {
			has_new_limit = true;
			continue;
		}
		if (is_llm_option(name) || !strcmp(name, "verdict"))
			*has_changed = true;
		else if (!name_is_listed(CIRCUMSTANCES, name))
			return refuse_change(name);
		override(stored, given, name);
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

int adopt_recording(struct invocation *call, const struct store *recording)
{
	const struct options *given = &call->options;
	struct options stored = { 0 };
	int err = read_stored(call, recording, &stored);

	for (size_t i = 0; !err && i < given->nr_values; i++) {
		const char *name = given->values[i].name;

		if (name_is_listed("json output jobs verdict", name))
			override(&stored, given, name);
		else if (strcmp(name, "replay") != 0 &&
			 !is_same(&stored, given, name))
			err = refuse_change(name);
	}
	options_remove(&stored, "replay");
	options_add(&stored, "replay", store_folder(recording));
	return install(call, &stored, err);
}

int enter_directory_of(const struct store *store)
{
	char *directory;
	int err = store_read_fact(store, "directory", &directory);

	if (directory && chdir(directory))
		log_note(
			"%s, where the run began, is gone; looking for its inputs from here.",
			directory);
	free(directory);
	return err;
}

int run_is_finished(const struct store *store, bool *is_finished)
{
	s64 count;
	int err = db_integer(
		store_db(store),
		"SELECT count(*) FROM facts WHERE key = 'result'"
		" AND json_extract(value, '$.stopped_by') NOT IN ('interrupt', 'model')",
		&count);

	*is_finished = count;
	return err;
}
