/* SPDX-License-Identifier: MIT */
/* The verbs, and what main() prepares for them. */
#ifndef WHET_CLI_CLI_H
#define WHET_CLI_CLI_H

#include <cJSON.h>

#include "tasks/task.h"

struct invocation {
	struct options options;
	const struct task_ops *task; /* for a verb that takes one */
	/* With -j, the object that is printed at the end; else NULL. */
	cJSON *json;
};

struct verb {
	const char *name; /* one word or two */
	const char *summary;
	const char *usage;
	const char *examples;
	const struct option_spec *options;
	const struct option_spec *more_options; /* may be NULL */
	bool takes_task;
	bool takes_command; /* after "--" */
	/* Options that name a run, which knows its task; ends with NULL. */
	const char *const *instead_of_task;
	/* For a verb with an operand that knows the task; else NULL. */
	int (*find_task)(char **argv, const struct task_ops **ops);
	size_t min_operands, max_operands;
	int (*run)(struct invocation *call);
};

extern const struct verb search_verb, eval_verb, verify_verb, emit_verb;
extern const struct verb report_verb, show_verb;
extern const struct verb load_verb, confirm_verb, unload_verb, status_verb;
extern const struct verb trace_generate_verb, trace_info_verb;
extern const struct verb trace_convert_verb, trace_record_verb;
extern const struct verb library_build_verb, library_pick_verb;
extern const struct verb library_add_verb, library_list_verb;
extern const struct verb task_list_verb, task_new_verb, task_check_verb;
extern const struct verb tier_verb, doctor_verb, version_verb;

#define JOBS_OPTION                                                         \
	{                                                                   \
		"jobs", "N", "worker processes (one a processor)", 0, false \
	}
#define SEED_OPTION                                                \
	{                                                          \
		"seed", "N", "of the random numbers (1)", 0, false \
	}

/* Set call->task from the command line's @name. */
int name_task(struct invocation *call, const char *name);
/* Open call->task with the instance and the --jobs that were given. */
int open_task(const struct invocation *call, struct task **task);
int read_jobs(const struct invocation *call, unsigned int *jobs);
int read_seed(const struct invocation *call, u64 *seed);
int require_option(const struct invocation *call, const char *name,
		   const char *example);

#endif
