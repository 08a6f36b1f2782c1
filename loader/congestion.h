/* SPDX-License-Identifier: MIT */
/* Policies as congestion controls of the running kernel. */
#ifndef WHET_LOADER_CONGESTION_H
#define WHET_LOADER_CONGESTION_H

#include "loader/cc_object.h"
#include "loader/version.h"

int congestion_check_name(const char *name);
/* Fails where this process cannot load a policy by @route. */
int congestion_require(enum cc_route route);

/* The rest are the steps of rollout.h, and need its lock. */

/* The id of the version that is registered as @name, or 0. */
u32 congestion_current(const char *name);
/* Whether anything of @name is left to unload. */
bool congestion_has(const char *name);
/* Whether the watchdog has put every flow of the version @id on Reno. */
bool congestion_has_tripped(u32 id);
/* Fails where the name belongs to the other route. */
int congestion_check_route(const struct fresh_version *fresh);

/* Keep the version @id in the kernel, for congestion_revert(). */
int congestion_stand_by(u32 id);
/* In place of any policy of its name. */
int congestion_install(struct fresh_version *fresh, bool make_default);
/* Have it turn to Reno by itself then, or with 0 never. */
int congestion_expire_at(u32 id, s64 at_us);
/* Let go of the version that stands by. */
int congestion_keep(const char *name);
bool congestion_can_revert(u32 kept_id);
/* Put @kept_id back in place of its name's versions from @first_id on. */
int congestion_revert(u32 kept_id, u32 first_id);
int congestion_unload(const char *name);

#endif
