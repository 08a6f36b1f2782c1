/* SPDX-License-Identifier: MIT */
/* A library, and a pick from it, as text or as JSON. */
#ifndef WHET_CLI_LIBRARY_OUTPUT_H
#define WHET_CLI_LIBRARY_OUTPUT_H

#include "cli/cli.h"
#include "instance/library.h"

void show_library(struct invocation *call, const struct library *library);
void show_pick(struct invocation *call, const struct library *library,
	       const char *input, const struct match *match);

#endif
