/* SPDX-License-Identifier: MIT */
/* Kinds of workload and a policy for each, kept in a folder. */
#ifndef WHET_INSTANCE_LIBRARY_H
#define WHET_INSTANCE_LIBRARY_H

#include <cJSON.h>

#include "tasks/portrait.h"

#define LIBRARY_FILE "library.json"
#define LIBRARY_FORMAT 1
#define LIBRARY_MAX_MEMBERS 5000

/* A workload that the library was made from. */
struct member {
	char *name;
	size_t instance;
	struct portrait portrait;
	/*
	 * A column for each baseline, and then for each instance that there was
	 * once this member had joined. Gains are over its best baseline.
	 */
	double *scores, *gains;
	size_t nr_columns;
};

/* A cluster of members. */
struct instance {
	/* If searched, a file within the folder. Else a baseline. */
	char *policy;
	bool is_searched;
	char *searched_on;
	/* The strongest baseline where the search's winner was judged. */
	char *baseline;
	double gain;	  /* of the winner over it */
	size_t nr_judges; /* members; 0: the search's own held-out data */
};

struct library {
	char *folder; /* as the user gave it */
	char *task;   /* its name, or the way to its folder from this one */
	char *objective;
	struct options options; /* of the task, without its inputs */
	char **option_names;	/* to which those point */
	size_t nr_option_names;

	size_t nr_features;
	char *features[MAX_FEATURES];
	double spreads[MAX_FEATURES]; /* a distance of 1 in each */
	double radius; /* further from every member, a workload is new */

	char **baselines;
	size_t nr_baselines;
	struct instance *instances;
	size_t nr_instances;
	struct member *members;
	size_t nr_members;

	/* Over all members: indices of an instance and of a baseline. */
	size_t best_instance, best_baseline;
};

struct match {
	size_t instance, member;
	double distance; /* infinite if no length is shared */
	size_t length;	 /* at which they were compared */
	bool is_new;
};

/* Silent. Whether @path is a folder with a LIBRARY_FILE. */
bool is_library(const char *path);
/* Free @library even after a failure. */
int library_read(const char *folder, struct library *library);
/* Replace LIBRARY_FILE in one step. */
int library_write(const struct library *library);
void library_free(struct library *library);

/* As it is stored, without its members. */
cJSON *instance_to_json(const struct library *library, size_t index);
/* As --policy takes it: a path from here, or a baseline. To be freed. */
char *library_policy(const struct library *library, size_t instance);
/* Keep an option of the task, as a default for workloads to come. */
void library_keep_option(struct library *library, const char *name,
			 const char *text);
/* Fails unless these are the features that the library was made with. */
int library_check_features(const struct library *library,
			   const struct feature *features, size_t count);

/*
 * The member that is nearest to @portrait, each compared at the greatest length
 * that both have. It makes no system call, so a sandboxed worker may ask.
 */
struct match library_nearest(const struct library *library,
			     const struct portrait *portrait);

/* Set best_instance and best_baseline. */
void library_rank(struct library *library);

static inline size_t library_column(const struct library *library,
				    size_t instance)
{
	return library->nr_baselines + instance;
}

#endif
