/* SPDX-License-Identifier: MIT */
/* The policies that a task's template comes with. */
#ifndef WHET_POLICY_SEEDS_H
#define WHET_POLICY_SEEDS_H

#include "base/types.h"

/* Sets a seed's name apart from a baseline's. */
#define SEED_PREFIX "seed:"

struct seed {
	char name[64]; /* its file's, without the folder and ".c" */
	const char *source;
};

/* False past the last one. */
bool seed_at(const char *task, size_t index, struct seed *seed);
/* The source of the seed @name, or NULL. */
const char *seed_source(const char *task, const char *name);

#endif
