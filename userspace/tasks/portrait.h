/* SPDX-License-Identifier: MIT */
/* How a task tells workloads apart: by a few features of a short prefix. */
#ifndef WHET_TASKS_PORTRAIT_H
#define WHET_TASKS_PORTRAIT_H

#include "base/options.h"

#define MAX_FEATURES 16

struct feature {
	const char *name;
	/* Workloads of one kind differ by about this much. */
	double step;
};

/*
 * The features of one stretch of a workload. Most depend on its length, so a
 * task has a few fixed lengths, and only glimpses of the same are compared.
 */
struct glimpse {
	size_t length;
	double values[MAX_FEATURES];
};

/* By rising length. The first of each length starts where the workload does. */
struct portrait {
	struct glimpse *glimpses;
	size_t count;
};

struct feature_set {
	const struct feature *features;
	size_t count;
	/* The options that tell how one file is read; may be NULL. */
	const char *file_options;
	/* Those that decide which policy wins, but no feature; may be NULL. */
	const char *unseen_options;
	/*
	 * Optional. Check those of them that are @given. @options has the
	 * library's too; take out what the given ones replace.
	 */
	int (*settle)(const struct options *given, struct options *options);
	/* Add a glimpse or more of @spec, the one input that @options name. */
	int (*portray)(const char *spec, const struct options *options,
		       struct portrait *portrait);
};

#endif
