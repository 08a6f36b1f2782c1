/* SPDX-License-Identifier: MIT */
/* Whether a lead is above the noise, by each way in which tasks show noise. */
#ifndef WHET_SEARCH_RULING_H
#define WHET_SEARCH_RULING_H

#include "search/verdict.h"

enum ruling rule_by_stretches(const struct task *task,
			      const struct outcome *ours,
			      const struct outcome *rival);
/* The first contender against @rival. */
enum ruling rule_by_repeats(const struct task *task,
			    const struct contest *contest, size_t rival);
/* Likewise, paired by round. It gives @verdict the interval of the gain. */
enum ruling rule_by_interval(const struct task *task,
			     const struct contest *contest, size_t rival,
			     struct verdict *verdict);
/* From each one's lowest and highest score over the repeats. */
enum ruling ruling_between(double our_low, double our_high, double rival_low,
			   double rival_high);

#endif
