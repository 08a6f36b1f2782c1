/* SPDX-License-Identifier: MIT */
/* Debian's kernels, by way of scripts/guest-kernel, which is built in. */
#ifndef WHET_GUEST_DEBIAN_H
#define WHET_GUEST_DEBIAN_H

#include "base/types.h"

/* Whether @text looks like "6.1" or "6.1.0-37-amd64". */
bool debian_is_version(const char *text);
/* Whether this machine has the tools to fetch one. */
int debian_require(void);
/* The path of its image in the user's cache, to be freed. */
int debian_fetch(const char *version, char **image);

#endif
