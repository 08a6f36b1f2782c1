/* SPDX-License-Identifier: MIT */
/*
 * Versions that stay on the module's hook: each has a name there, and a pinned
 * link. Callers hold rollout_lock(), and found @all under it.
 */
#ifndef WHET_LOADER_HOOKED_H
#define WHET_LOADER_HOOKED_H

#include "loader/version.h"

/*
 * Put @fresh in place of the name's other versions, with no gap in between.
 * Returns 1 where something else has the name.
 */
int hooked_install(struct fresh_version *fresh, struct versions *all);
/* Put @kept, which stood by, in place of the name's later versions. */
int hooked_revert(struct version *kept, struct versions *all);
/* Take away whatever @name has of the module. Its versions are retired. */
int hooked_remove(const char *name, const struct versions *all);

#endif
