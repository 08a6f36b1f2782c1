/* SPDX-License-Identifier: MIT */
/* The numbers that a command prints, as --metric NAME=REGEX finds them. */
#ifndef WHET_TASKS_TIER_MACHINE_FIGURES_H
#define WHET_TASKS_TIER_MACHINE_FIGURES_H

#include <regex.h>

#include "base/buffer.h"
#include "base/options.h"

#define MAX_FIGURES 12

struct figure {
	char *name;
	const char *pattern;
	regex_t regex;
};

struct figures {
	struct figure at[MAX_FIGURES];
	size_t count;
};

/* Free @figures even after a failure. */
int figures_read(const struct options *options, struct figures *figures);
void figures_free(struct figures *figures);
/* For each figure, the first group of its last match. No match spans lines. */
int figures_find(const struct figures *figures, const struct buffer *output,
		 double *values);

#endif
