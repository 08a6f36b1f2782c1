// SPDX-License-Identifier: MIT
#include "base/clock.h"
#include "search/checkpoint.h"
#include "search/merge.h"

#define SWAP(a, b)                      \
	do {                            \
		typeof(a) former = (a); \
		(a) = (b);              \
		(b) = former;           \
	} while (0)

/* The first free ids: candidates, generations, exchanges and instructions. */
static const char next_ids[] =
	"SELECT (SELECT count(*) FROM main.candidates),"
	" (SELECT ifnull(max(id) + 1, 0) FROM main.generations),"
	" (SELECT ifnull(max(id) + 1, 0) FROM main.exchanges),"
	" (SELECT ifnull(max(id) + 1, 0) FROM main.instructions)";

/* Each takes those four, and then the island's number. */
static const char *const copies[] = {
	"INSERT INTO main.candidates SELECT id + ?1, generation + ?2, parent + ?1,"
	" mate + ?1, family + ?1, origin, fate, source, tuning_steps, screen_score,"
	" score, fitness, metrics, failed_gates, error"
	" FROM other.candidates WHERE ?5 >= 0",

	"INSERT INTO main.generations SELECT id + ?2, ?5, seconds, candidates,"
	" best + ?1, best_score, NULL, NULL FROM other.generations",

	"INSERT INTO main.exchanges SELECT id + ?3, model, purpose, proposal + ?3,"
	" parent + ?1, mate + ?1, family + ?1, instructions + ?4, prompt, reply,"
	" status, outcome, cause, error, input_tokens, output_tokens, dollars,"
	" seconds, candidate + ?1 FROM other.exchanges WHERE ?5 >= 0",

	"INSERT INTO main.instructions SELECT id + ?4, text"
	" FROM other.instructions WHERE ?5 >= 0",
};

static int take_ids(sqlite3_stmt *row, void *context)
{
	struct sql_value *values = context;

	for (int i = 0; i < sqlite3_column_count(row); i++)
		values[i] = SQL_NUMBER(db_id(row, i));
	return 0;
}

static int copy_rows(struct store *store, const struct store *island,
		     size_t index)
{
	struct sql_value values[] = { [4] = SQL_NUMBER(index) };
	sqlite3 *db = store_db(store);
	int err = store_attach(store, island);

	if (err)
		return err;
	err = db_begin(db);
	if (!err)
		err = db_query(db, next_ids, NULL, 0, take_ids, values);
	for (size_t i = 0; !err && i < ARRAY_SIZE(copies); i++)
		err = db_query(db, copies[i], values, ARRAY_SIZE(values), NULL,
			       NULL);
	return store_detach(store, db_end(db, err));
}

static void renumber(struct candidate *const *candidates, size_t count,
		     s64 first)
{
	for (size_t i = 0; i < count && candidates[i]; i++) {
		candidates[i]->id += first;
		candidates[i]->family += first;
	}
}

/* All islands' members compete; the past is that of the island that leads. */
static void absorb(struct search *search, struct search *island)
{
	struct population *members = &island->population;
	s64 first = search->nr_candidates;

	renumber(members->members, members->count, first);
	renumber(island->champions, island->nr_champions, first);
	renumber(&island->best_start, 1, first);
	renumber(&island->incumbent, 1, first);
	if (members->count &&
	    (!search->population.count ||
	     candidate_outranks(members->members[0],
				search->population.members[0]))) {
		SWAP(search->champions, island->champions);
		SWAP(search->nr_champions, island->nr_champions);
		SWAP(search->best_start, island->best_start);
		SWAP(search->incumbent, island->incumbent);
	}
	for (size_t i = 0; i < members->count; i++)
		members->members[i] = population_offer(&search->population,
						       members->members[i]);
	search->nr_candidates += island->nr_candidates;
	search->nr_simulations += island->nr_simulations;
	search->generation += island->generation;
	search->started_us = MIN(search->started_us, island->started_us);
}

static int merge_island(struct search *search, const char *folder, size_t index)
{
	struct search island = { .task = search->task,
				 .template = search->template,
				 .started_us = clock_us() };
	struct store *store;
	int err = store_visit(folder, &store);

	if (!err)
		err = checkpoint_load(&island, store);
	if (!err)
		err = copy_rows(search->store, store, index);
	if (!err)
		absorb(search, &island);
	search_close(&island);
	store_close(store);
	return err;
}

int merge_islands(struct search *search, char *const *folders, size_t count)
{
	int err = db_script(
		store_db(search->store),
		"BEGIN; DELETE FROM candidates; DELETE FROM generations;"
		"DELETE FROM exchanges; DELETE FROM instructions; COMMIT");

	search_forget(search);
	/* Time in the queue is not the search's. */
	search->started_us = clock_us();
	for (size_t i = 0; !err && i < count; i++)
		err = merge_island(search, folders[i], i);
	return err;
}
