/* SPDX-License-Identifier: MIT */
/* The results of "whet verify", for people and for CI services. */
#ifndef WHET_CLI_VERIFY_OUTPUT_H
#define WHET_CLI_VERIFY_OUTPUT_H

#include "loader/verify/result.h"

/* To be freed: "FILE:LINE:COLUMN: error: ...", its source and its remedy. */
char *verify_fault_text(const struct verify_result *result,
			const struct verify_fault *fault);
/* All of those, to stderr. */
void verify_print_faults(const struct verify_results *results);

void verify_print_text(const struct verify_results *results);
void verify_print_junit(const struct verify_results *results);
void verify_print_github(const struct verify_results *results);

#endif
