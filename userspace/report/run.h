/* SPDX-License-Identifier: MIT */
/*
 * A run as its run.db tells it: finished, under way or killed, and of any
 * format so far. Nothing is written, and every text comes out legible().
 *
 * A search cannot store while a query runs. So queries return what they found,
 * and nothing is printed from within one: a pager could hold it for hours.
 */
#ifndef WHET_REPORT_RUN_H
#define WHET_REPORT_RUN_H

#include "base/json.h"
#include "search/database.h"
#include "tasks/task.h"

struct run {
	sqlite3 *db;
	s64 format;
	const struct task_ops *task;
	/* As much of its real task as tables need, from the result. */
	struct task_ops real;
	struct metric real_metrics[TASK_MAX_METRICS];
	cJSON *facts;  /* texts, by their keys */
	cJSON *result; /* as a search prints it; NULL until there is one */
	/* The first failure. After it, queries find nothing. */
	int err;
};

/* The folder that a user means by @path, which may be run.db; to be freed. */
char *run_folder(const char *path);
/* Close @run even after a failure. */
int run_open(const char *folder, struct run *run);
/* Returns run->err. */
int run_close(struct run *run);

/* Whether it has generations, inputs and exchanges. */
static inline bool run_has_history(const struct run *run)
{
	return run->format >= 2;
}

/* "" if there is no such fact. */
static inline const char *run_fact(const struct run *run, const char *key)
{
	return json_text(run->facts, key);
}

/* What these three return is to be deleted. ?1 in @sql is @argument. */
cJSON *run_parse_fact(const struct run *run, const char *key);
/* An array of objects, with a member for each column. */
cJSON *run_rows(struct run *run, const char *sql, s64 argument);
/* The first of them, or NULL. */
cJSON *run_row(struct run *run, const char *sql, s64 argument);
/* For more rows than should be held. Its texts are as they were stored. */
void run_scan(struct run *run, const char *sql, db_row_fn *each, void *context);

#endif
