/* SPDX-License-Identifier: MIT */
/*
 * A baseline's constants, and names that carry them: "arms:short=0.5:rounds=1".
 */
#ifndef WHET_TASKS_KNOBS_H
#define WHET_TASKS_KNOBS_H

#include "base/types.h"

#define MAX_KNOBS 16

/* A table ends with a NULL name. */
struct knob {
	const char *name;
	double value; /* as published */
	double low, high;
};

/* Whether @spec is @name, with or without constants. */
bool spec_names(const char *spec, const char *name);
/* A value for each of @knobs, which may be NULL. */
int knobs_read(const char *spec, const struct knob *knobs, double *values);
/* The reverse, with only those that differ; to be freed. */
char *knobs_spec(const char *name, const struct knob *knobs,
		 const double *values);

#endif
