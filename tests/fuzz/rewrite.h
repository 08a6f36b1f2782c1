/* SPDX-License-Identifier: MIT */
/* A mutation after which C is usually still C, as it is after few of bytes. */
#ifndef WHET_TESTS_FUZZ_REWRITE_H
#define WHET_TESTS_FUZZ_REWRITE_H

#include "base/types.h"

/* Gives the new size, or 0 if nothing was changed. */
size_t rewrite_code(char *text, size_t size, size_t max_size, u64 seed);

#endif
