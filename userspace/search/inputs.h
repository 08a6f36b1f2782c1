/* SPDX-License-Identifier: MIT */
/* A run's input files, known again by their checksums. */
#ifndef WHET_SEARCH_INPUTS_H
#define WHET_SEARCH_INPUTS_H

#include "search/store.h"

/* Record them if the run has none yet; else refuse any that changed. */
int inputs_check(struct store *store, const struct options *options,
		 const struct option_spec *const *tables);
/* Only the latter. */
int inputs_compare(const struct store *store);
/* Hold @store to the inputs as @other found them. */
int inputs_copy(struct store *store, const struct store *other);
/* Note the files that @task itself was read from, to be compared likewise. */
int inputs_add_task(struct store *store, const struct task *task);

#endif
