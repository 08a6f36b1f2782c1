// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/text.h"
#include "base/tree.h"
#include "report/legible.h"
#include "report/result.h"
#include "search/schema.h"

#define BUSY_TIMEOUT_MS 60000

/* SQLite opens a file lazily, and looks for a journal on the first read. */
static int open_and_read(const char *file, int flags, sqlite3 **db)
{
	int status = sqlite3_open_v2(file, db, flags, NULL);

	if (status != SQLITE_OK)
		return status;
	sqlite3_busy_timeout(*db, BUSY_TIMEOUT_MS);
	sqlite3_exec(*db, "PRAGMA user_version", NULL, NULL, NULL);
	return sqlite3_extended_errcode(*db);
}

static int copy_file(const char *from, const char *to)
{
	int in = open(from, O_RDONLY | O_CLOEXEC), out = -1, err = 0;
	ssize_t copied = -1;

	if (in >= 0)
		out = open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	while (out >= 0 && (copied = sendfile(out, in, NULL, 1 << 30)) > 0)
		;
	if (copied)
		err = fail_machine(
			"cannot copy %s to %s: %s; set TMPDIR to a folder with room",
			from, to, strerror(errno));
	if (out >= 0)
		close(out);
	if (in >= 0)
		close(in);
	return err;
}

static int roll_back_copy(const char *file, const char *scratch, sqlite3 **db)
{
	char *journal = xasprintf("%s-journal", file),
	     *copy = xasprintf("%s/run.db", scratch),
	     *journal_copy = xasprintf("%s-journal", copy);
	int err = copy_file(journal, journal_copy);

	if (!err)
		err = copy_file(file, copy);
	if (!err && open_and_read(copy, SQLITE_OPEN_READWRITE, db))
		err = fail_input("%s: %s", file, sqlite3_errmsg(*db));
	unlink(journal_copy);
	unlink(copy);
	free(journal_copy);
	free(copy);
	free(journal);
	return err;
}

/*
 * The search was killed while it stored. Undoing that half-written part takes
 * writes, so it is done to a copy, which lasts until it is closed.
 */
static int open_killed(const char *file, sqlite3 **db)
{
	char *scratch;
	int err = tree_make_scratch(&scratch);

	sqlite3_close(*db);
	*db = NULL;
	if (err)
		return err;
	err = roll_back_copy(file, scratch, db);
	rmdir(scratch);
	free(scratch);
	return err;
}

static int open_database(const char *path, const char *file, sqlite3 **db)
{
	struct stat info;
	int status;

	if (stat(file, &info))
		return fail_input(
			"%s holds no run (%s); give the folder of a search",
			path, strerror(errno));
	if (!S_ISREG(info.st_mode))
		return fail_input("%s is not a run of whet", file);
	status = open_and_read(file, SQLITE_OPEN_READONLY, db);
	if (status == SQLITE_READONLY_ROLLBACK)
		return open_killed(file, db);
	if (status == SQLITE_CANTOPEN)
		return fail_input("%s: %s", file,
				  strerror(sqlite3_system_errno(*db)));
	/* Any other failure recurs, and the first query explains it. */
	return 0;
}

char *run_folder(const char *path)
{
	return tree_named_by(path, "run.db");
}

static int take_fact(sqlite3_stmt *row, void *facts)
{
	cJSON_AddStringToObject(facts, db_text(row, 0), db_text(row, 1));
	return 0;
}

static int read_facts(struct run *run)
{
	run->facts = cJSON_CreateObject();
	run_scan(run, "SELECT key, value FROM facts", take_fact, run->facts);
	legible_json(run->facts);
	return run->err ?
		       run->err :
		       task_recall(run_fact(run, "task"),
				   run_fact(run, "task_folder"),
				   run_fact(run, "task_manifest"), &run->task);
}

int run_open(const char *folder, struct run *run)
{
	/* "./" keeps SQLite from reading a name such as "file:x" as a URI. */
	char *file = xasprintf("%s%s/run.db",
			       has_prefix(folder, "file:") ? "./" : "", folder);

	*run = (struct run){ 0 };
	run->err = open_database(folder, file, &run->db);
	if (!run->err)
		run->err = schema_format(run->db, folder, &run->format);
	if (!run->err)
		run->err = read_facts(run);
	if (!run->err)
		run->result = result_read(run);
	free(file);
	return run->err;
}

int run_close(struct run *run)
{
	cJSON_Delete(run->result);
	cJSON_Delete(run->facts);
	sqlite3_close(run->db);
	return run->err;
}

cJSON *run_parse_fact(const struct run *run, const char *key)
{
	cJSON *json = cJSON_Parse(run_fact(run, key));

	legible_json(json);
	return json;
}

static cJSON *column_value(sqlite3_stmt *row, int column)
{
	switch (sqlite3_column_type(row, column)) {
	case SQLITE_NULL:
		return cJSON_CreateNull();
	case SQLITE_INTEGER:
	case SQLITE_FLOAT:
		return cJSON_CreateNumber(sqlite3_column_double(row, column));
	default:
		return cJSON_CreateString(db_text(row, column));
	}
}

static int take_row(sqlite3_stmt *row, void *rows)
{
	cJSON *item = json_push_object(rows);

	for (int i = 0; i < sqlite3_column_count(row); i++)
		cJSON_AddItemToObject(item, sqlite3_column_name(row, i),
				      column_value(row, i));
	legible_json(item);
	return 0;
}

cJSON *run_rows(struct run *run, const char *sql, s64 argument)
{
	cJSON *rows = cJSON_CreateArray();

	if (!run->err)
		run->err = db_query(run->db, sql, &SQL_NUMBER(argument),
				    strstr(sql, "?1") ? 1 : 0, take_row, rows);
	return rows;
}

cJSON *run_row(struct run *run, const char *sql, s64 argument)
{
	cJSON *rows = run_rows(run, sql, argument),
	      *first = cJSON_DetachItemFromArray(rows, 0);

	cJSON_Delete(rows);
	return first;
}

void run_scan(struct run *run, const char *sql, db_row_fn *each, void *context)
{
	if (!run->err)
		run->err = db_query(run->db, sql, NULL, 0, each, context);
}
