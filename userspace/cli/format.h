/* SPDX-License-Identifier: MIT */
/* --format, for the verbs that print in more ways than text and JSON. */
#ifndef WHET_CLI_FORMAT_H
#define WHET_CLI_FORMAT_H

#include "cli/cli.h"

/*
 * @formats begins with "text" and "json", and the second is the same as -j.
 * Returns the index of the one that is given, or ERR_INPUT.
 */
int read_format(struct invocation *call, const char *const *formats);

#endif
