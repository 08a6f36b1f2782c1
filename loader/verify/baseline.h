/* SPDX-License-Identifier: MIT */
/* The file that keeps results, for later runs to be compared with. */
#ifndef WHET_LOADER_VERIFY_BASELINE_H
#define WHET_LOADER_VERIFY_BASELINE_H

#include "loader/verify/result.h"

#define VERIFY_BASELINE_VERSION 1

/* @text is what the file @path holds. Free @baseline even after a failure. */
int verify_baseline_parse(const char *path, const char *text,
			  struct verify_results *baseline);
int verify_baseline_read(const char *path, struct verify_results *baseline);
/* Refuses a @path that holds something other than a baseline. */
int verify_baseline_check_target(const char *path);
/* Results that do not pass replace no earlier file. */
int verify_baseline_write(const char *path,
			  const struct verify_results *results);

#endif
