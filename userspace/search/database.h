/* SPDX-License-Identifier: MIT */
/* SQLite with whet's errors. Values are always bound, and never become SQL. */
#ifndef WHET_SEARCH_DATABASE_H
#define WHET_SEARCH_DATABASE_H

#include <math.h>
#include <sqlite3.h>

#include "base/types.h"

/* Bytes if it has any, else a number. NaN and a NULL text are SQL's NULL. */
struct sql_value {
	const void *data;
	double number;
	int size; /* of a blob; negative for a text */
};

#define SQL_TEXT(text) ((struct sql_value){ text, NAN, -1 })
#define SQL_BLOB(data, size) ((struct sql_value){ data, NAN, (int)(size) })
#define SQL_NUMBER(number) ((struct sql_value){ NULL, (double)(number), 0 })
/* A negative id stands for none. */
#define SQL_ID(id) SQL_NUMBER((id) < 0 ? NAN : (double)(id))

#define SQL_VALUES(...)                      \
	(struct sql_value[]){ __VA_ARGS__ }, \
		ARRAY_SIZE(((struct sql_value[]){ __VA_ARGS__ }))

typedef int db_row_fn(sqlite3_stmt *row, void *context);

/* The file must exist. Close @db even after a failure. */
int db_open(const char *path, sqlite3 **db);
/* Any number of statements. */
int db_script(sqlite3 *db, const char *sql);
/* One statement; @each is called for its rows until it fails. */
int db_query(sqlite3 *db, const char *sql, const struct sql_value *values,
	     size_t count, db_row_fn *each, void *context);
#define db_write(db, sql, ...) \
	db_query(db, sql, SQL_VALUES(__VA_ARGS__), NULL, NULL)
/* A db_row_fn that puts the first column in the s64 at @value. */
int db_take_integer(sqlite3_stmt *row, void *value);
/* The first column of the last row; 0 if there is none. */
int db_integer(sqlite3 *db, const char *sql, s64 *value);

int db_begin(sqlite3 *db);
/* Commit, or roll back after @err. Returns the first error. */
int db_end(sqlite3 *db, int err);

/* "" for NULL. It lasts as long as the row. */
const char *db_text(sqlite3_stmt *row, int column);
/* -1 for NULL. */
s64 db_id(sqlite3_stmt *row, int column);

#endif
