/* SPDX-License-Identifier: MIT */
/* The congestion control task: what its parts share. */
#ifndef WHET_CC_CC_H
#define WHET_CC_CC_H

#include "loader/cc_object.h"
#include "tasks/cc/objective.h"
#include "tasks/cc/sim/sim.h"
#include "tasks/cc/testbed/testbed.h"
#include "tasks/task.h"

struct cc_input {
	char *name;
	struct link *link;
};

struct cc_case {
	char *name;
	size_t input;
	struct link *own_link; /* or NULL, where path.link is borrowed */
	struct cc_path path;
	s64 jitter_us;
	bool crossed;
	s64 cross_delay_us; /* in the simulator; negative: the cross flow is
			       first */
	double cubic_mbps;  /* simulated */
};

struct cc_task {
	struct task task;
	struct cc_objective objective;
	struct cc_input *inputs;
	size_t nr_inputs;
	/* No link. A queue of 0 packets stands for the default. */
	struct cc_path conditions;
	s64 jitter_us;
	const char *cross; /* or NULL */
	enum emulator emulator;
	enum cc_route route;
	s64 parallel; /* trials in the kernel; 0: by the links' rates */
	struct cc_case *cases[NR_PARTS];
};

extern const struct task_ops cc_task_ops;

static inline struct cc_task *cc_task_of(const struct task *task)
{
	return (struct cc_task *)task;
}

/* options.c */
extern const struct option_spec cc_options[];
int cc_read_options(struct cc_task *cc, const struct options *options);

/* cases.c */
int cc_add_given_cases(struct cc_task *cc);
int cc_split(struct task *task, u64 seed);
void cc_free_cases(struct cc_task *cc);
/* Two bandwidth-delay products. */
s64 cc_default_queue(double bits_per_second, s64 rtt_us);
/* cubic stands in for an algorithm that only the kernel has. */
const struct cc_algorithm *cc_cross_algorithm(const struct cc_task *cc);
/* @timeline may be NULL. */
struct cc_stats cc_simulate_case(const struct cc_task *cc,
				 const struct cc_case *c,
				 const struct contender *contender,
				 size_t repeat, struct timeline *timeline);
/* The part that holds the training cases which are simulated. */
enum part cc_simulated_training(const struct cc_task *cc);

/* chart.c */
int cc_chart(const struct task *task, const struct contender *contenders,
	     size_t count, cJSON *charts);

/* describe.c */
void cc_describe(const struct task *task, struct buffer *text);

/* diagnose.c */
void cc_diagnose(const struct task *task, const struct native_policy *policy,
		 const char *rival, struct buffer *text);

/* features.c */
extern const struct feature_set cc_features;

/* gates.c */
#define CC_NR_GATES 5
extern const char *const cc_gate_names[CC_NR_GATES];
void cc_gate(const struct native_policy *policy, size_t gate, bool thorough,
	     struct gate_result *result);
/* Append a line with what they demand. */
void cc_gates_describe(struct buffer *text);

/* measure.c */
const char *cc_obstacle(const struct task *task);
int cc_check_kernel_algorithm(const char *name);
int cc_measure(const struct task *task, struct contest *contest);

#endif
