/* SPDX-License-Identifier: MIT */
/* One generation's trials: screen, estimate, tune and judge. */
#ifndef WHET_SEARCH_GENERATION_H
#define WHET_SEARCH_GENERATION_H

#include "search/brood.h"

int generation_run(struct search *search, const struct brood *brood);

#endif
