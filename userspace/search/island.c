// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/interrupt.h"
#include "base/tree.h"
#include "search/inputs.h"
#include "search/island.h"

/* It holds the island's reason to stop. */
#define DONE_FILE "done"

struct comparison {
	const struct options *options;
	size_t nr_rows, nr_equal;
};

static void set_option(struct options *options, const char *name, char *text)
{
	options_remove(options, name);
	options_add(options, name, text);
	free(text);
}

static int share_count(const char *name, s64 index, s64 count,
		       struct options *options)
{
	s64 total = 0;

	if (option_integer(options, name, QUANTITY_COUNT, count, 1LL << 53,
			   &total))
		return ERR_INPUT;
	if (total)
		set_option(options, name,
			   xasprintf("%lld",
				     total / count + (index < total % count)));
	return 0;
}

int share_budget(size_t index, size_t count, struct options *options)
{
	double dollars = 0;

	if (share_count("budget-requests", (s64)index, (s64)count, options) ||
	    share_count("budget-tokens", (s64)index, (s64)count, options))
		return ERR_INPUT;
	if (option_real(options, "budget-dollars", QUANTITY_NUMBER, 0, 1e9,
			&dollars))
		return ERR_INPUT;
	if (dollars > 0)
		set_option(options, "budget-dollars",
			   xasprintf("%.6f",
				     floor(dollars * 1e6 / (double)count) /
					     1e6));
	return 0;
}

static int options_of_island(const struct options *whole, size_t index,
			     size_t count, struct options *options)
{
	static const char *const not_theirs[] = { "json",     "output",
						  "executor", "slurm-option",
						  "verdict",  "jobs" };

	for (size_t i = 0; i < whole->nr_values; i++)
		options_add(options, whole->values[i].name,
			    whole->values[i].text);
	for (size_t i = 0; i < ARRAY_SIZE(not_theirs); i++)
		options_remove(options, not_theirs[i]);
	set_option(options, "island", xasprintf("%zu", index));
	return share_count("candidates", (s64)index, (s64)count, options) ?:
		       share_budget(index, count, options);
}

static int compare_option(sqlite3_stmt *row, void *context)
{
	struct comparison *c = context;
	size_t at = c->nr_rows++;

	c->nr_equal += at < c->options->nr_values &&
		       !strcmp(c->options->values[at].name, db_text(row, 0)) &&
		       !strcmp(c->options->values[at].text, db_text(row, 1));
	return 0;
}

/* This takes no lock: the job of an earlier sitting may still be running. */
static int has_options(const char *folder, const struct options *options,
		       bool *has)
{
	struct comparison c = { .options = options };
	struct store *store;
	int err = store_visit(folder, &store);

	if (!err)
		err = db_query(store_db(store),
			       "SELECT name, value FROM options"
			       " WHERE name <> 'jobs' ORDER BY rowid",
			       NULL, 0, compare_option, &c);
	*has = c.nr_rows == options->nr_values && c.nr_equal == c.nr_rows;
	store_close(store);
	return err;
}

bool island_lost_its_models(const char *folder)
{
	char *done = xasprintf("%s/" DONE_FILE, folder), reason[32];

	proc_read(done, reason, sizeof(reason));
	free(done);
	return !strcmp(reason, "model");
}

static int renew(const char *folder, const struct options *options,
		 struct store **store)
{
	char *done = xasprintf("%s/" DONE_FILE, folder);
	bool is_current;
	int err = has_options(folder, options, &is_current);

	if (!err && !is_current)
		err = store_resume(folder, store);
	/* A server that was gone may be back. */
	if (*store || island_lost_its_models(folder))
		unlink(done);
	free(done);
	if (!*store)
		return err;
	err = db_begin(store_db(*store));
	return db_end(store_db(*store),
		      err ? err : store_options(*store, options));
}

int island_prepare(const struct search *whole, const struct options *options,
		   size_t index, size_t count, const char *folder)
{
	struct options own = { 0 };
	struct store *store = NULL;
	int err = options_of_island(options, index, count, &own);

	if (!err && tree_has(folder, "run.db"))
		err = renew(folder, &own, &store);
	else if (!err)
		err = store_create(folder, whole->task->ops, &own, &store);
	/* Its job may wait for hours, while an input changes. */
	if (!err && store)
		err = inputs_copy(store, whole->store);
	if (!err && store)
		store_keep(store, true);
	store_close(store);
	options_free(&own);
	return err;
}

bool island_is_done(const char *folder)
{
	return tree_has(folder, DONE_FILE);
}

int island_finish(const struct search *search)
{
	char *line;
	int err;

	if (interrupted())
		return 0;
	line = xasprintf("%s\n", search->stop_reason);
	err = store_file(search->store, DONE_FILE, line, strlen(line));
	free(line);
	return err;
}
