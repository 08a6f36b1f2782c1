// SPDX-License-Identifier: MIT
#include <string.h>

#include "base/error.h"
#include "search/llm/intake.h"
#include "search/replay.h"

/* Far above any real one, against a damaged run. */
#define MAX_GENERATION 100000

struct replaying {
	struct search *search;
	struct brood *brood;
};

int replay_check(const struct store *replayed)
{
	sqlite3 *db = store_db(replayed);
	const char *folder = store_folder(replayed);
	s64 format, has_start = 0, islands = 0;
	int err = schema_format(db, folder, &format);

	if (!err && format > 1)
		err = db_integer(
			db, "SELECT count(*) FROM generations WHERE id = 0",
			&has_start);
	if (!err && has_start)
		err = db_integer(db, "SELECT count(island) FROM generations",
				 &islands);
	if (err)
		return err;
	if (!has_start)
		return fail_input(
			"%s has no first generation on record, and cannot be replayed; search again with its options",
			folder);
	if (islands)
		return fail_input(
			"%s is merged from islands; replay one of them, such as %s/islands/0",
			folder, folder);
	return 0;
}

int replay_open(struct search *search)
{
	sqlite3 *db = store_db(search->store);
	int err = store_attach(search->store, search->replayed);

	if (err)
		return err;
	err = db_begin(db);
	if (!err)
		err = db_script(
			db,
			"INSERT OR IGNORE INTO instructions SELECT * FROM other.instructions;"
			"INSERT OR IGNORE INTO exchanges SELECT * FROM other.exchanges WHERE status NOT NULL");
	return store_detach(search->store, db_end(db, err));
}

int replay_count(const struct search *search, size_t *count)
{
	s64 end = 0;
	int err = db_query(store_db(search->replayed),
			   "SELECT candidates FROM generations WHERE id = ?",
			   SQL_VALUES(SQL_NUMBER(search->generation)),
			   db_take_integer, &end);

	*count = CLAMP(end - search->nr_candidates, 0, MAX_GENERATION);
	return err;
}

bool replay_is_over(const struct search *search)
{
	size_t count;

	return replay_count(search, &count) || !count;
}

static int take_proposal(struct exchange *exchange, void *context)
{
	struct replaying *replaying = context;
	struct arrival arrival = { .exchange = exchange };
	int err = intake_read(replaying->search, &arrival);

	if (arrival.candidate)
		brood_add_proposal(replaying->search, replaying->brood,
				   arrival.candidate);
	else if (!err)
		err = fail_input(
			"reply %lld of the recording no longer passes the checker; replay it with the whet that made it",
			exchange->id);
	arrival.candidate = NULL;
	arrival_free(&arrival);
	return err;
}

int replay_gather(struct search *search, struct brood *brood, size_t *bred)
{
	size_t count;
	int err = replay_count(search, &count);

	if (!err)
		err = exchanges_behind(search->replayed, search->nr_candidates,
				       count, take_proposal,
				       &(struct replaying){ search, brood });
	*bred = count - MIN(brood->count, count);
	return err;
}

static int for_each_recorded(const struct search *search,
			     const struct brood *brood, db_row_fn *each,
			     void *context)
{
	return db_query(
		store_db(search->replayed),
		"SELECT id - ?1, fate, tuning_steps, source FROM candidates"
		" WHERE id >= ?1 AND id < ?1 + ?2",
		SQL_VALUES(SQL_NUMBER(search->nr_candidates),
			   SQL_NUMBER(brood->count)),
		each, context);
}

static int guide(sqlite3_stmt *row, void *context)
{
	const struct brood *brood = context;
	struct candidate *candidate = brood->at[db_id(row, 0)];

	for (enum fate fate = FATE_UNTRIED; fate <= FATE_ADMITTED; fate++)
		if (!strcmp(db_text(row, 1), fate_name(fate)))
			candidate->furthest = fate;
	candidate->most_steps = (int)db_id(row, 2);
	return 0;
}

int replay_guide(const struct search *search, struct brood *brood)
{
	return for_each_recorded(search, brood, guide, brood);
}

static int compare(sqlite3_stmt *row, void *context)
{
	const struct replaying *replaying = context;
	const struct candidate *candidate = replaying->brood->at[db_id(row, 0)];

	if (replaying->search->strays ||
	    (!strcmp(db_text(row, 1), fate_name(candidate->fate)) &&
	     !strcmp(db_text(row, 3), candidate->source)))
		return 0;
	log_warning(
		"the replay strays from the recording at candidate %lld; another whet, another verifier or real measurements can cause that",
		candidate->id);
	replaying->search->strays = true;
	return 0;
}

int replay_compare(struct search *search, struct brood *brood)
{
	return for_each_recorded(search, brood, compare,
				 &(struct replaying){ search, brood });
}
