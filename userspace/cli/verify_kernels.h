/* SPDX-License-Identifier: MIT */
/* whet verify --kernel. */
#ifndef WHET_CLI_VERIFY_KERNELS_H
#define WHET_CLI_VERIFY_KERNELS_H

#include "cli/verify_plan.h"

/* Adds "kernels" to @json, which may be NULL. */
int verify_on_kernels(struct verify_plan *plan, struct verify_results *results,
		      cJSON *json);

#endif
