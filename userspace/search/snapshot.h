/* SPDX-License-Identifier: MIT */
/* A judged candidate as JSON, and back again to the last bit. */
#ifndef WHET_SEARCH_SNAPSHOT_H
#define WHET_SEARCH_SNAPSHOT_H

#include "search/candidate.h"

/* As a hexadecimal text, since cJSON rounds numbers and has no infinity. */
cJSON *exact_number(double value);
/* NaN for anything else. */
double exact_value(const cJSON *item);

cJSON *snapshot_take(const struct task_ops *ops,
		     const struct candidate *candidate);
/* False, with a NULL @candidate, if @json is not what snapshot_take() made. */
bool snapshot_restore(const struct task_ops *ops,
		      const struct template *template, const cJSON *json,
		      struct candidate **candidate);

#endif
