/* SPDX-License-Identifier: MIT */
/* Over several instances: policies against the best listed baseline of each. */
#ifndef WHET_CLI_LEAGUE_H
#define WHET_CLI_LEAGUE_H

#include <cJSON.h>

#include "tasks/contest.h"

#define NO_BASELINE ((size_t)-1)

/* For each instance, the contender that is its best baseline; to be freed. */
size_t *league_picks(const struct task *task, const struct contest *contest);

/* The rest may be called only if this is true. */
bool league_exists(const struct task *task, const struct contest *contest);
struct outcome league_oracle(const struct task *task,
			     const struct contest *contest);
/* Of the instances, those on which @who beats all baselines but itself. */
double league_share(const struct task *task, const struct contest *contest,
		    size_t who);
void league_add_oracle(cJSON *json, const struct task *task,
		       const struct contest *contest);
void league_print(const struct task *task, const struct contest *contest);

#endif
