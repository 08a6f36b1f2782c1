/* SPDX-License-Identifier: MIT */
/* Results as JSON: for users, for baselines, and between processes. */
#ifndef WHET_LOADER_VERIFY_RESULT_JSON_H
#define WHET_LOADER_VERIFY_RESULT_JSON_H

#include <cJSON.h>

#include "loader/verify/result.h"

/* Add the member "results" to @document. */
void verify_results_to_json(const struct verify_results *results,
			    cJSON *document);
/* Append those of @document, which may be NULL. Silent: false if malformed. */
bool verify_results_from_json(const cJSON *document,
			      struct verify_results *results);

#endif
