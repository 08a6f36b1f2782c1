/* SPDX-License-Identifier: MIT */
/* A run as it is kept: its folder and its database. */
#ifndef WHET_SEARCH_STORE_H
#define WHET_SEARCH_STORE_H

#include "search/candidate.h"
#include "search/schema.h"

struct store;

/* Refuses a folder that holds anything already. */
int store_create(const char *folder, const struct task_ops *task,
		 const struct options *options, struct store **store);
/* To go on with a run. One of an older format is upgraded. */
int store_resume(const char *folder, struct store **store);
/* To read a run, which another process may have. */
int store_visit(const char *folder, struct store **store);
/* Whether store_close() keeps a run from store_create(); at first, no. */
void store_keep(struct store *store, bool keep);
void store_close(struct store *store); /* accepts NULL */

const char *store_folder(const struct store *store);
sqlite3 *store_db(const struct store *store);

/* Make @other's tables readable as "other.NAME". Not within a transaction. */
int store_attach(struct store *store, const struct store *other);
/* Returns @err, or else its own. */
int store_detach(struct store *store, int err);

int store_fact(struct store *store, const char *key, const char *value);
/* Note that the run's relative paths start in the current directory. */
int store_directory(struct store *store);
/* @value is to be freed, and NULL if there is no such fact. */
int store_read_fact(const struct store *store, const char *key, char **value);
/* The task of the run. A user's is known from its stored manifest. */
int store_read_task(const struct store *store, const struct task_ops **task);
/* In place of the former ones. Call it within a transaction. */
int store_options(struct store *store, const struct options *options);
int store_read_options(const struct store *store,
		       const struct option_spec *const *tables,
		       struct options *options);

int store_candidate(struct store *store, const struct task_ops *ops,
		    int generation, const struct candidate *candidate);
int store_finalist(struct store *store, const struct candidate *finalist,
		   double validation_score, bool chosen);
/* The search goes on, so its finalists and its result no longer stand. */
int store_reopen_result(struct store *store);

/* Write the file @name in the folder. */
int store_file(const struct store *store, const char *name, const void *data,
	       size_t size);
/* Write best.c. */
int store_best(const struct store *store, const struct task_ops *ops,
	       const struct candidate *best);

#endif
