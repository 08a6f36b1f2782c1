// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/text.h"
#include "search/database.h"

/* Someone may be reading it while the search runs. */
#define BUSY_TIMEOUT_MS 60000

static int check(sqlite3 *db, int status)
{
	const char *path;

	if (status == SQLITE_OK || status == SQLITE_DONE)
		return 0;
	path = sqlite3_db_filename(db, "main");
	switch (status) {
	case SQLITE_FULL:
	case SQLITE_IOERR:
		return fail_machine(
			"%s: %s; make room on its disk, and go on with --resume",
			path, sqlite3_errmsg(db));
	case SQLITE_NOTADB:
	case SQLITE_CORRUPT:
	case SQLITE_ERROR:
		return fail_input("%s: %s; it is damaged, or not a run of whet",
				  path, sqlite3_errmsg(db));
	default:
		return fail_machine("%s: %s", path, sqlite3_errmsg(db));
	}
}

int db_open(const char *path, sqlite3 **db)
{
	/* "./" keeps SQLite from reading a name such as "file:x" as a URI. */
	char *name = xasprintf("%s%s", has_prefix(path, "file:") ? "./" : "",
			       path);
	int status = sqlite3_open_v2(name, db, SQLITE_OPEN_READWRITE, NULL);

	free(name);
	if (status != SQLITE_OK)
		return fail_input("%s: %s", path, sqlite3_errstr(status));
	sqlite3_busy_timeout(*db, BUSY_TIMEOUT_MS);
	return 0;
}

int db_script(sqlite3 *db, const char *sql)
{
	return check(db, sqlite3_exec(db, sql, NULL, NULL, NULL));
}

static int bind(sqlite3_stmt *statement, int index,
		const struct sql_value *value)
{
	if (!value->data)
		return sqlite3_bind_double(statement, index, value->number);
	if (value->size < 0)
		return sqlite3_bind_text(statement, index, value->data, -1,
					 SQLITE_STATIC);
	return sqlite3_bind_blob(statement, index, value->data, value->size,
				 SQLITE_STATIC);
}

int db_query(sqlite3 *db, const char *sql, const struct sql_value *values,
	     size_t count, db_row_fn *each, void *context)
{
	sqlite3_stmt *statement;
	int err = check(db, sqlite3_prepare_v2(db, sql, -1, &statement, NULL));

	for (size_t i = 0; !err && i < count; i++)
		err = check(db, bind(statement, (int)i + 1, &values[i]));
	while (!err) {
		int status = sqlite3_step(statement);

		if (status != SQLITE_ROW) {
			err = check(db, status);
			break;
		}
		if (each)
			err = each(statement, context);
	}
	sqlite3_finalize(statement);
	return err;
}

int db_take_integer(sqlite3_stmt *row, void *value)
{
	*(s64 *)value = sqlite3_column_int64(row, 0);
	return 0;
}

int db_integer(sqlite3 *db, const char *sql, s64 *value)
{
	*value = 0;
	return db_query(db, sql, NULL, 0, db_take_integer, value);
}

int db_begin(sqlite3 *db)
{
	return db_script(db, "BEGIN");
}

int db_end(sqlite3 *db, int err)
{
	if (!err)
		err = db_script(db, "COMMIT");
	/* After a full disk, SQLite may have rolled back by itself. */
	if (err && !sqlite3_get_autocommit(db))
		sqlite3_exec(db, "ROLLBACK", NULL, NULL, NULL);
	return err;
}

const char *db_text(sqlite3_stmt *row, int column)
{
	const char *text = (const char *)sqlite3_column_text(row, column);

	return text ? text : "";
}

s64 db_id(sqlite3_stmt *row, int column)
{
	return sqlite3_column_type(row, column) == SQLITE_NULL ?
		       -1 :
		       sqlite3_column_int64(row, column);
}
