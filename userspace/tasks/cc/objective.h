/* SPDX-License-Identifier: MIT */
/* From what a flow did to its score. */
#ifndef WHET_CC_OBJECTIVE_H
#define WHET_CC_OBJECTIVE_H

#include "tasks/cc/path.h"
#include "tasks/task.h"

enum cc_metric {
	CC_UTILIZATION,
	CC_THROUGHPUT,
	CC_MEAN_QUEUE,
	CC_P95_QUEUE,
	CC_LOSS_RATE,
	CC_POWER,
	CC_OF_CUBIC,
	CC_SHARE,
	CC_COMPLETION,
	CC_RTT,
	CC_WATCHDOG,
	CC_NR_METRICS,
};

extern const struct metric cc_metrics[CC_NR_METRICS];

struct cc_objective {
	enum {
		OBJECTIVE_POWER,
		OBJECTIVE_THROUGHPUT,
		OBJECTIVE_BOUNDED_DELAY,
		OBJECTIVE_COMPLETION,
		OBJECTIVE_FORMULA,
	} kind;
	const char *text;
	s64 delay_target_us;
	/* A cross flow sets the delay, so a search also tries without. */
	bool judges_alone;
};

/* Sets all but the delay target, and checks that the other options suit. */
int cc_objective_choose(struct cc_objective *objective, const char *text,
			bool has_short_flows, bool has_cross);

void cc_score(const struct cc_objective *objective, const struct cc_path *path,
	      const struct cc_stats *stats, double cubic_mbps,
	      struct outcome *outcome);
/*
 * Where @crossed marks only some of the cases, the others give the figures, and
 * the score falls as far as the marked ones miss a fair share.
 */
void cc_score_together(const struct cc_objective *objective,
		       const struct outcome *cases, const bool *crossed,
		       size_t count, struct outcome *total);
/* For a search, which must not choose what the watchdog would stop. */
void cc_penalize_trips(struct outcome *total);
double cc_gain(const struct cc_objective *objective, const struct outcome *ours,
	       const struct outcome *rival);
/* As task_ops.qualifies(). */
bool cc_objective_holds(const struct cc_objective *objective,
			const struct outcome *total, struct buffer *remarks);

/* Append whole lines that say what it rewards. */
void cc_objective_describe(const struct cc_objective *objective,
			   struct buffer *text);
/* Append to a list each demand that costs @total some of its score. */
void cc_objective_penalties(const struct cc_objective *objective,
			    const struct outcome *total, struct buffer *list);
/* Whether a shorter queue would raise the score of @total. */
bool cc_objective_minds_delay(const struct cc_objective *objective,
			      const struct outcome *total);

#endif
