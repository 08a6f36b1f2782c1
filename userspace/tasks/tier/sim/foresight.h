/* SPDX-License-Identifier: MIT */
/* The oracle's scores: what each page will be worth, from the future. */
#ifndef WHET_TASKS_TIER_SIM_FORESIGHT_H
#define WHET_TASKS_TIER_SIM_FORESIGHT_H

#include "tasks/tier/sim/sim.h"

struct foresight *foresight_new(const struct replay_plan *replay);
void foresight_free(struct foresight *foresight); /* accepts NULL */
/* Fill in the scores for the choice after window @index. */
void foresight_score(const struct foresight *foresight, size_t index,
		     struct placer *placer);

#endif
