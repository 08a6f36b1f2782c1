/* SPDX-License-Identifier: MIT */
/*
 * What libbpf says as it works. Its calls return only an errno, so this is the
 * one way to learn which part of an object failed.
 */
#ifndef WHET_LOADER_VERIFY_REMARKS_H
#define WHET_LOADER_VERIFY_REMARKS_H

#include "base/types.h"

/* Forget the earlier ones, and keep libbpf's remarks from now on. */
void remarks_restart(void);

/* The first warning that begins so, without "libbpf: "; or NULL. */
const char *remark_starting(const char *format, ...) __printf(1, 2);
/* The one that best tells why opening or loading failed; or @otherwise. */
const char *remark_of_failure(const char *otherwise);
/* The kfunc that the kernel turned out to lack, to be freed; or NULL. */
char *remark_missing_kfunc(void);
/* The functions that were appended to programs, in order; then NULL. */
const char *remark_appended_function(size_t index);

#endif
