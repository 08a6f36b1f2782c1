/* SPDX-License-Identifier: MIT */
/* Many inputs at once, in workers, so that a crash costs only one of them. */
#ifndef WHET_LOADER_VERIFY_BATCH_H
#define WHET_LOADER_VERIFY_BATCH_H

#include "loader/verify/inputs.h"
#include "loader/verify/result.h"

/* Runs in a worker. @result comes with its file set, and nothing else. */
typedef void verify_job_fn(void *context, size_t index,
			   struct verify_result *result);

/* Append a result for each of @inputs, in their order. */
int verify_batch(const struct verify_inputs *inputs, unsigned int workers,
		 verify_job_fn *job, void *context,
		 struct verify_results *results);

#endif
