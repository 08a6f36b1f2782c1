/* SPDX-License-Identifier: MIT */
/*
 * A task's baselines, fitted to the training cases so that they are fair
 * rivals.
 */
#ifndef WHET_SEARCH_RIVALS_H
#define WHET_SEARCH_RIVALS_H

#include "tasks/task.h"

struct rivals {
	char **specs; /* as tasks/knobs.h writes them */
	size_t count;
};

/* Ctrl-C leaves the constants as far as they have come. */
int rivals_fit(const struct task *task, struct rivals *rivals);
/* The baseline @name with its fitted constants, if it has any. */
const char *rivals_spec(const struct rivals *rivals, const char *name);
void rivals_free(struct rivals *rivals);

#endif
