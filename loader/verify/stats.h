/* SPDX-License-Identifier: MIT */
/* The figures with which the verifier ends its log. */
#ifndef WHET_LOADER_VERIFY_STATS_H
#define WHET_LOADER_VERIFY_STATS_H

#include "loader/verify/result.h"

/* The bit of a log level that asks for them. */
#define LOG_LEVEL_STATS 4

/* False if @log has none: the verifier never ran, or the log is cut short. */
bool stats_read(const char *log, struct verify_program *program);

#endif
