/* SPDX-License-Identifier: MIT */
/* Limits on the verifier's work, for programs that it accepts. */
#ifndef WHET_LOADER_VERIFY_GATES_H
#define WHET_LOADER_VERIFY_GATES_H

#include "loader/verify/result.h"

void gate_max_insns(struct verify_results *results, u32 limit);
/* A program may need more than in @baseline by the fraction @tolerance. */
void gate_baseline(struct verify_results *results,
		   const struct verify_results *baseline, double tolerance);

#endif
