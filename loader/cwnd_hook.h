/* SPDX-License-Identifier: MIT */
/* The cwnd hook of whet.ko: its names, and programs attached to it. */
#ifndef WHET_LOADER_CWND_HOOK_H
#define WHET_LOADER_CWND_HOOK_H

#include "base/types.h"
#include "bpf/cc_hook.h"

struct bpf_object;

/* The names that were added, with spaces in between. */
struct hook_names {
	char text[CC_HOOK_MAX_NAMES * CC_NAME_SIZE + 1];
};

/* Why this process cannot use the hook, with the remedy; NULL if it can. */
const char *cwnd_hook_obstacle(void);
/* The same as an error. */
int cwnd_hook_require(void);

/* Silent: there are none without the module. */
struct hook_names cwnd_hook_names(void);
bool cwnd_hook_has_name(const char *name);
bool cwnd_hook_has_watchdog(void);
/* Sockets can then choose @name. Returns 1 where something else has it. */
int cwnd_hook_add_name(const char *name);
int cwnd_hook_remove_name(const char *name);

/*
 * Have @object answer for its name, in one network namespace or with 0 in all.
 * Returns a link's descriptor. Of two that answer, the later one decides.
 */
int cwnd_hook_attach(struct bpf_object *object, u64 namespace_cookie);

#endif
