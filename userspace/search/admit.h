/* SPDX-License-Identifier: MIT */
/* The end of a generation: its best enter the population, and all is stored. */
#ifndef WHET_SEARCH_ADMIT_H
#define WHET_SEARCH_ADMIT_H

#include "search/brood.h"

/* A smaller gain does not end a plateau. */
#define PLATEAU_GAIN 0.001

/* Those that enter the population, and those they displace, change places. */
int admit_brood(struct search *search, struct brood *brood);

#endif
