/* SPDX-License-Identifier: MIT */
/* Where a candidate came from, and to whom it owes its score. */
#ifndef WHET_REPORT_ORIGIN_H
#define WHET_REPORT_ORIGIN_H

#include "report/run.h"

/* "seed", "from", "builtin", or the part of @origin that names a model. */
const char *generator_of(const char *origin);
bool generator_is_model(const char *generator);
/* As a sentence would have it. */
const char *generator_in_words(const char *generator);

/* The result's "origin", as docs/report.md has it; NULL without a candidate. */
cJSON *origin_of(struct run *run, s64 candidate);

#endif
