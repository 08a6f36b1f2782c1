// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "search/folder.h"
#include "search/store.h"

struct store {
	struct run_folder folder;
	sqlite3 *db;
	bool is_new, is_kept;
};

static int open_database(struct store *store)
{
	char *path = folder_file(&store->folder, "run.db");
	int fd = store->is_new ?
			 open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666) :
			 -1;
	int err;

	if (fd >= 0)
		close(fd);
	err = db_open(path, &store->db);
	free(path);
	return err;
}

static int hand_over(struct store *store, int err, struct store **out)
{
	if (err)
		store_close(store);
	*out = err ? NULL : store;
	return err;
}

/* One transaction: a run that exists at all can be resumed. */
static int begin_run(struct store *store, const struct task_ops *task,
		     const struct options *options)
{
	int err = db_begin(store->db);

	if (!err)
		err = schema_upgrade(store->db, 0);
	if (!err)
		err = store_fact(store, "task", task->name);
	if (!err && task->folder)
		err = store_fact(store, "task_folder", task->folder) ?:
			      store_fact(store, "task_manifest",
					 task->manifest);
	if (!err)
		err = store_directory(store);
	if (!err)
		err = store_options(store, options);
	return db_end(store->db, err);
}

int store_create(const char *folder, const struct task_ops *task,
		 const struct options *options, struct store **out)
{
	struct store *store = xcalloc(1, sizeof(*store));
	int err = folder_claim(folder, &store->folder);

	store->is_new = !err;
	if (!err)
		err = open_database(store);
	if (!err)
		err = begin_run(store, task, options);
	return hand_over(store, err, out);
}

static int upgrade(sqlite3 *db, s64 format)
{
	int err = db_begin(db);

	return db_end(db, err ? err : schema_upgrade(db, format));
}

int store_resume(const char *folder, struct store **out)
{
	struct store *store = xcalloc(1, sizeof(*store));
	int err = folder_lock(folder, &store->folder);
	s64 format = 0;

	if (!err)
		err = open_database(store);
	if (!err)
		err = schema_format(store->db, folder, &format);
	if (!err && format < STORE_FORMAT)
		err = upgrade(store->db, format);
	return hand_over(store, err, out);
}

int store_visit(const char *folder, struct store **out)
{
	struct store *store = xcalloc(1, sizeof(*store));
	int err = folder_visit(folder, &store->folder);
	s64 format = 0;

	if (!err)
		err = open_database(store);
	if (!err)
		err = schema_format(store->db, folder, &format);
	return hand_over(store, err, out);
}

void store_keep(struct store *store, bool keep)
{
	store->is_kept = keep;
}

void store_close(struct store *store)
{
	if (!store)
		return;
	sqlite3_close(store->db);
	if (store->is_new && !store->is_kept)
		folder_clear(&store->folder);
	folder_release(&store->folder);
	free(store);
}

const char *store_folder(const struct store *store)
{
	return store->folder.path;
}

sqlite3 *store_db(const struct store *store)
{
	return store->db;
}

int store_attach(struct store *store, const struct store *other)
{
	return db_write(store->db, "ATTACH ? AS other",
			SQL_TEXT(sqlite3_db_filename(other->db, "main")));
}

int store_detach(struct store *store, int err)
{
	return worse_error(err, db_script(store->db, "DETACH other"));
}

int store_fact(struct store *store, const char *key, const char *value)
{
	return db_write(store->db, "INSERT OR REPLACE INTO facts VALUES (?, ?)",
			SQL_TEXT(key), SQL_TEXT(value));
}

int store_directory(struct store *store)
{
	char *directory = getcwd(NULL, 0);
	int err = directory ? store_fact(store, "directory", directory) : 0;

	free(directory);
	return err;
}

static int take_fact(sqlite3_stmt *row, void *context)
{
	char **value = context;

	free(*value);
	*value = xstrdup(db_text(row, 0));
	return 0;
}

int store_read_fact(const struct store *store, const char *key, char **value)
{
	*value = NULL;
	return db_query(store->db, "SELECT value FROM facts WHERE key = ?",
			SQL_VALUES(SQL_TEXT(key)), take_fact, value);
}

int store_read_task(const struct store *store, const struct task_ops **task)
{
	char *name = NULL, *folder = NULL, *manifest = NULL;
	int err = store_read_fact(store, "task", &name);

	if (!err)
		err = store_read_fact(store, "task_folder", &folder);
	if (!err)
		err = store_read_fact(store, "task_manifest", &manifest);
	if (!err)
		err = task_recall(name ?: "", folder, manifest, task);
	free(manifest);
	free(folder);
	free(name);
	return err;
}

int store_options(struct store *store, const struct options *options)
{
	int err = db_script(store->db, "DELETE FROM options");

	for (size_t i = 0; !err && i < options->nr_values; i++)
		err = db_write(store->db, "INSERT INTO options VALUES (?, ?)",
			       SQL_TEXT(options->values[i].name),
			       SQL_TEXT(options->values[i].text));
	return err;
}

struct option_reader {
	const struct option_spec *const *tables;
	struct options *options;
};

static int take_option(sqlite3_stmt *row, void *context)
{
	const struct option_reader *reader = context;
	static const struct option_spec command = { .name = OPTION_COMMAND };
	const struct option_spec *spec = strcmp(db_text(row, 0), command.name) ?
						 option_find(reader->tables,
							     db_text(row, 0)) :
						 &command;

	if (!spec)
		return fail_input(
			"the run has the option --%s, which this whet lacks; use a newer whet",
			db_text(row, 0));
	options_add(reader->options, spec->name, db_text(row, 1));
	return 0;
}

int store_read_options(const struct store *store,
		       const struct option_spec *const *tables,
		       struct options *options)
{
	return db_query(
		store->db,
		"SELECT name, value FROM options WHERE name <> 'json' ORDER BY rowid",
		NULL, 0, take_option,
		&(struct option_reader){ tables, options });
}

static char *metrics_json(const struct task_ops *ops,
			  const struct outcome *outcome)
{
	cJSON *object = cJSON_CreateObject();
	char *text;

	for (size_t m = 0; m < ops->nr_metrics; m++)
		cJSON_AddNumberToObject(object, ops->metrics[m].name,
					outcome->metrics[m]);
	text = cJSON_PrintUnformatted(object);
	cJSON_Delete(object);
	return text;
}

int store_candidate(struct store *store, const struct task_ops *ops,
		    int generation, const struct candidate *c)
{
	bool evaluated = c->fate >= FATE_EVALUATED,
	     judged = c->fate >= FATE_REJECTED;
	const struct outcome *outcome = judged ? &c->training :
						 &c->estimate.outcome;
	char *metrics = evaluated ? metrics_json(ops, outcome) : NULL;
	char *failed = judged ? gates_failed(ops, &c->gates) : NULL;
	const struct sql_value values[] = {
		SQL_NUMBER(c->id),
		SQL_NUMBER(generation),
		SQL_ID(c->parent),
		SQL_ID(c->mate),
		SQL_NUMBER(c->family),
		SQL_TEXT(c->origin),
		SQL_TEXT(fate_name(c->fate)),
		SQL_TEXT(c->source),
		SQL_NUMBER(c->tuning_steps),
		SQL_NUMBER(c->screen_score),
		SQL_NUMBER(evaluated ? outcome->score : NAN),
		SQL_NUMBER(judged ? c->fitness : NAN),
		SQL_TEXT(metrics),
		SQL_TEXT(failed),
		SQL_TEXT(c->error),
	};
	int err = db_query(
		store->db,
		"INSERT INTO candidates VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)",
		values, ARRAY_SIZE(values), NULL, NULL);

	free(failed);
	free(metrics);
	return err;
}

int store_finalist(struct store *store, const struct candidate *finalist,
		   double validation_score, bool chosen)
{
	return db_write(store->db, "INSERT INTO finalists VALUES (?, ?, ?)",
			SQL_NUMBER(finalist->id), SQL_NUMBER(validation_score),
			SQL_NUMBER(chosen));
}

int store_reopen_result(struct store *store)
{
	return db_script(
		store->db,
		"DELETE FROM finalists;"
		"DELETE FROM facts WHERE key NOT IN"
		" ('task', 'task_folder', 'task_manifest', 'directory',"
		" 'objective', 'llm', 'boot', 'checkpoint')");
}

int store_file(const struct store *store, const char *name, const void *data,
	       size_t size)
{
	char *path = folder_file(&store->folder, name);
	int err = file_write(path, data, size);

	free(path);
	return err;
}

int store_best(const struct store *store, const struct task_ops *ops,
	       const struct candidate *best)
{
	char *failed = gates_failed(ops, &best->gates);
	struct buffer text = { 0 };
	int err;

	buffer_printf(&text, "// Found by whet search %s.\n", ops->name);
	if (*failed)
		buffer_printf(&text, "// It FAILS these gates: %s.\n", failed);
	buffer_puts(&text, best->source);
	err = store_file(store, "best.c", text.data, text.size);
	buffer_free(&text);
	free(failed);
	return err;
}
