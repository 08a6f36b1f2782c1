/* SPDX-License-Identifier: MIT */
/*
 * What whet does inside a guest: it verifies objects, and prints the results as
 * JSON. Both ends are the same program, so the arguments are no interface.
 */
#ifndef WHET_LOADER_GUESTS_ERRAND_H
#define WHET_LOADER_GUESTS_ERRAND_H

#include "base/words.h"
#include "loader/verify/verify.h"

/* In place of a verb. */
#define ERRAND_WORD "--verify-in-guest"

/* Append ERRAND_WORD and @opts. Absolute paths of objects are to follow. */
void errand_write(const struct verify_opts *opts, struct words *command);
/* @argv is what follows ERRAND_WORD. */
int errand_run(int argc, char **argv);

#endif
