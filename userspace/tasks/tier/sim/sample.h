/* SPDX-License-Identifier: MIT */
/* A smaller recording that behaves like a large one. */
#ifndef WHET_TASKS_TIER_SIM_SAMPLE_H
#define WHET_TASKS_TIER_SIM_SAMPLE_H

#include "tasks/tier/recording/recording.h"

/*
 * One in @one_in groups of neighbouring pages, each page standing for @one_in
 * times its size, so that heat and costs stay as they were.
 */
struct recording *recording_sample(const struct recording *whole, u32 one_in);
void recording_sample_free(struct recording *sample);

#endif
