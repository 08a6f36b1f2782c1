/* SPDX-License-Identifier: MIT */
/* The workloads on a command line, taken one at a time. */
#ifndef WHET_INSTANCE_SURVEY_H
#define WHET_INSTANCE_SURVEY_H

#include "instance/library.h"
#include "tasks/task.h"

struct survey {
	const struct task_ops *ops;
	unsigned int jobs;
	const char *option;	/* that lists the workloads, such as "trace" */
	struct options options; /* the task's: those given, and the library's */
	struct options files;	/* that a user's task is made of */
	size_t count;		/* of workloads */

	/* Known after the first survey_portray(). */
	struct feature features[MAX_FEATURES];
	size_t nr_features;
	char *own_names[MAX_FEATURES];
};

/* @given outranks what @library keeps. Close @survey even after a failure. */
int survey_open(struct survey *survey, const struct task_ops *ops,
		const struct options *given, const struct library *library,
		unsigned int jobs);
void survey_close(struct survey *survey);

static inline const char *survey_input(const struct survey *survey,
				       size_t index)
{
	return option_item(&survey->options, survey->option, index);
}

/* Append the task's options, with @input as their only workload. */
void survey_narrow(const struct survey *survey, const char *input,
		   struct options *options);
/* @options gets what @task points into; free it after that, or a failure. */
int survey_open_task(const struct survey *survey, const char *input,
		     struct options *options, struct task **task);
int survey_portray(struct survey *survey, const char *input,
		   struct portrait *portrait);
/* Have @library keep the options that will hold for other workloads too. */
void survey_bequeath(const struct survey *survey, struct library *library);

#endif
