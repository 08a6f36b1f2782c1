// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/json.h"
#include "search/checkpoint.h"
#include "search/snapshot.h"

static void add_candidates(cJSON *json, const char *name,
			   const struct task *task,
			   struct candidate *const *candidates, size_t count)
{
	cJSON *array = cJSON_AddArrayToObject(json, name);

	for (size_t i = 0; i < count && candidates[i]; i++)
		cJSON_AddItemToArray(array,
				     snapshot_take(task->ops, candidates[i]));
}

static int save_state(const struct search *search)
{
	const struct task *task = search->task;
	cJSON *json = cJSON_CreateObject();
	char *text;
	int err;

	cJSON_AddNumberToObject(json, "max_lines", search->max_lines);
	cJSON_AddNumberToObject(json, "simulations",
				(double)search->nr_simulations);
	cJSON_AddNumberToObject(json, "improved_at",
				(double)search->improved_at);
	cJSON_AddItemToObject(json, "record", exact_number(search->record));
	add_candidates(json, "population", task, search->population.members,
		       search->population.count);
	add_candidates(json, "best_start", task, &search->best_start, 1);
	add_candidates(json, "incumbent", task, &search->incumbent, 1);
	add_candidates(json, "champions", task, search->champions,
		       search->nr_champions);
	text = cJSON_PrintUnformatted(json);
	err = store_fact(search->store, "checkpoint", text);
	free(text);
	cJSON_Delete(json);
	return err;
}

int checkpoint_end_generation(struct search *search)
{
	const struct candidate *best = search->population.members[0];
	struct buffer *sources = &search->sources.news,
		      *behaviours = &search->behaviours.news;
	const struct sql_value values[] = {
		SQL_NUMBER(search->generation),
		SQL_NUMBER((double)(clock_us() - search->started_us) /
			   USEC_PER_SEC),
		SQL_NUMBER(search->nr_candidates),
		SQL_NUMBER(best->id),
		SQL_NUMBER(best->training.score),
		SQL_BLOB(sources->data, sources->size),
		SQL_BLOB(behaviours->data, behaviours->size),
	};
	int err = db_query(
		store_db(search->store),
		"INSERT INTO generations VALUES (?, NULL, ?, ?, ?, ?, ?, ?)",
		values, ARRAY_SIZE(values), NULL, NULL);

	buffer_free(sources);
	buffer_free(behaviours);
	search->generation++;
	return err ? err : save_state(search);
}

int checkpoint_elapsed(const struct store *store, s64 *elapsed_us)
{
	return db_integer(store_db(store),
			  "SELECT max(seconds) * 1e6 FROM generations",
			  elapsed_us);
}

static int load_candidates(const struct search *search, const cJSON *array,
			   struct candidate **candidates, size_t room,
			   size_t *count)
{
	const cJSON *item;

	*count = 0;
	cJSON_ArrayForEach(item, array) {
		if (*count == room ||
		    !snapshot_restore(search->task->ops, search->template, item,
				      &candidates[*count]))
			return ERR_INPUT;
		++*count;
	}
	return 0;
}

/* Silent. */
static int load_state(struct search *search, const cJSON *json)
{
	const cJSON *champions = json_get(json, "champions");
	struct population *population = &search->population;
	size_t count;

	search->max_lines = (int)json_integer(json, "max_lines");
	search->nr_simulations = json_integer(json, "simulations");
	search->improved_at = json_integer(json, "improved_at");
	search->record = exact_value(json_get(json, "record"));
	for (int i = 0; i < cJSON_GetArraySize(champions); i++)
		*ARRAY_PUSH(search->champions, search->nr_champions) = NULL;
	if (load_candidates(search, json_get(json, "population"),
			    population->members, POPULATION_SIZE,
			    &population->count) ||
	    load_candidates(search, json_get(json, "best_start"),
			    &search->best_start, 1, &count) ||
	    load_candidates(search, json_get(json, "incumbent"),
			    &search->incumbent, 1, &count) ||
	    load_candidates(search, champions, search->champions,
			    search->nr_champions, &count))
		return ERR_INPUT;
	return population->count && search->best_start &&
			       (!search->incumbent || count) ?
		       0 :
		       ERR_INPUT;
}

static int load_hashes(sqlite3_stmt *row, void *context)
{
	struct search *search = context;

	seen_restore(&search->sources, sqlite3_column_blob(row, 0),
		     sqlite3_column_bytes(row, 0));
	seen_restore(&search->behaviours, sqlite3_column_blob(row, 1),
		     sqlite3_column_bytes(row, 1));
	return 0;
}

static int load_counts(sqlite3_stmt *row, void *context)
{
	struct search *search = context;

	search->nr_candidates = db_id(row, 0) + 1;
	search->generation = (int)db_id(row, 1) + 1;
	return 0;
}

int checkpoint_load(struct search *search, const struct store *store)
{
	sqlite3 *db = store_db(store);
	s64 elapsed_us = 0;
	char *text = NULL;
	int err = db_query(db,
			   "SELECT max(id), max(generation) FROM candidates",
			   NULL, 0, load_counts, search);

	if (!err)
		err = db_query(db,
			       "SELECT sources, behaviours FROM generations",
			       NULL, 0, load_hashes, search);
	if (!err)
		err = checkpoint_elapsed(store, &elapsed_us);
	search->started_us -= elapsed_us;
	if (!err)
		err = store_read_fact(store, "checkpoint", &text);
	if (text) {
		cJSON *json = cJSON_Parse(text);

		if (load_state(search, json))
			err = fail_input(
				"%s: the checkpoint is damaged; start a new run with --from its best.c",
				store_folder(store));
		cJSON_Delete(json);
	}
	free(text);
	return err;
}
