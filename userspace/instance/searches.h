/* SPDX-License-Identifier: MIT */
/* A search for each cluster, as the jobs of an executor. */
#ifndef WHET_INSTANCE_SEARCHES_H
#define WHET_INSTANCE_SEARCHES_H

#include "instance/survey.h"
#include "search/executor/executor.h"

struct search_orders {
	const struct options *options; /* of each search, without the task's */
	const struct executor_ops *executor;
	const char *const *arguments;  /* for the executor */
	const struct options *secrets; /* variables for the jobs alone */
	unsigned int jobs;	       /* of each; 0: a fair share */
	s64 time_us;		       /* of each; 0: no limit */
};

/* What one search found. */
struct finding {
	const char *input; /* that it is to run on */
	char *run;	   /* its folder */
	cJSON *result;	   /* as whet search -j prints it */
};

/*
 * The runs go below @folder, where the same orders will find them again and go
 * on. Free the findings even after a failure.
 */
int searches_run(const struct survey *survey,
		 const struct search_orders *orders, const char *folder,
		 struct finding *findings, size_t count);
void finding_free(struct finding *finding);

#endif
