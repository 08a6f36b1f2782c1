/* SPDX-License-Identifier: MIT */
/*
 * --resume and --replay: the stored options of a run, beside those given now.
 */
#ifndef WHET_CLI_SEARCH_RESUME_H
#define WHET_CLI_SEARCH_RESUME_H

#include "cli/cli.h"
#include "search/store.h"

/* Both leave the run's task and all its options in @call. */
int adopt_run(struct invocation *call, const struct store *store,
	      bool *has_changed);
int adopt_replayed(struct invocation *call, const struct store *replayed);
/* Go to where @store's relative paths start, if its inputs are still there. */
int enter_directory_of(const struct store *store);
/* Whether the run reached a limit, and has its result. */
int run_is_finished(const struct store *store, bool *is_finished);

#endif
