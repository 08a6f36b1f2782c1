/* SPDX-License-Identifier: MIT */
/* The tables of run.db, which docs/runs.md describes. */
#ifndef WHET_SEARCH_SCHEMA_H
#define WHET_SEARCH_SCHEMA_H

#include "search/database.h"

#define STORE_FORMAT 2

/* Fails for a newer format, and for a database of another program. */
int schema_format(sqlite3 *db, const char *folder, s64 *format);
/* From @format, or from 0 for a new file. Call it within a transaction. */
int schema_upgrade(sqlite3 *db, s64 format);

#endif
