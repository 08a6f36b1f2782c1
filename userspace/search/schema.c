// SPDX-License-Identifier: MIT
#include "base/error.h"
#include "search/schema.h"

#define APPLICATION_ID 0x77686574 /* "whet" */

/* Each leads from one format to the next. A released one never changes. */
static const char *const upgrades[STORE_FORMAT] = {
	"PRAGMA application_id = 0x77686574;"
	"CREATE TABLE facts (key TEXT PRIMARY KEY, value TEXT NOT NULL);"
	"CREATE TABLE options (name TEXT NOT NULL, value TEXT NOT NULL);"
	"CREATE TABLE candidates (id INTEGER PRIMARY KEY,"
	" generation INTEGER NOT NULL, parent INTEGER, mate INTEGER,"
	" family INTEGER NOT NULL, origin TEXT NOT NULL, fate TEXT NOT NULL,"
	" source TEXT NOT NULL, tuning_steps INTEGER NOT NULL,"
	" screen_score REAL, score REAL, fitness REAL, metrics TEXT,"
	" failed_gates TEXT, error TEXT);"
	"CREATE TABLE finalists (candidate INTEGER NOT NULL,"
	" validation_score REAL, chosen INTEGER NOT NULL);"
	"PRAGMA user_version = 1",

	"CREATE TABLE generations (id INTEGER PRIMARY KEY, island INTEGER,"
	" seconds REAL NOT NULL, candidates INTEGER NOT NULL,"
	" best INTEGER NOT NULL, best_score REAL, sources BLOB, behaviours BLOB);"
	"CREATE TABLE inputs (option TEXT NOT NULL, path TEXT NOT NULL,"
	" bytes INTEGER, crc64 TEXT);"
	"CREATE TABLE instructions (id INTEGER PRIMARY KEY, text TEXT NOT NULL);"
	"CREATE TABLE exchanges (id INTEGER PRIMARY KEY, model TEXT NOT NULL,"
	" purpose TEXT NOT NULL, proposal INTEGER NOT NULL, parent INTEGER,"
	" mate INTEGER, family INTEGER, instructions INTEGER NOT NULL,"
	" prompt TEXT NOT NULL, reply TEXT, status TEXT, outcome TEXT,"
	" cause TEXT, error TEXT, input_tokens INTEGER, output_tokens INTEGER,"
	" dollars REAL, seconds REAL, candidate INTEGER);"
	"CREATE INDEX exchanges_by_candidate ON exchanges (candidate);"
	"CREATE INDEX exchanges_by_proposal ON exchanges (proposal);"
	"PRAGMA user_version = 2",
};

int schema_format(sqlite3 *db, const char *folder, s64 *format)
{
	s64 application;
	int err = db_integer(db, "PRAGMA application_id", &application);

	if (!err)
		err = db_integer(db, "PRAGMA user_version", format);
	if (err)
		return err;
	if (application != APPLICATION_ID || *format < 1)
		return fail_input(
			"%s/run.db is not a run of whet; start one with -o",
			folder);
	if (*format > STORE_FORMAT)
		return fail_input(
			"%s has format %lld, and this whet reads up to %d; use a newer whet",
			folder, *format, STORE_FORMAT);
	return 0;
}

int schema_upgrade(sqlite3 *db, s64 format)
{
	int err = 0;

	for (; !err && format < STORE_FORMAT; format++)
		err = db_script(db, upgrades[format]);
	return err;
}
