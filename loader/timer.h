/* SPDX-License-Identifier: MIT */
/*
 * Processes that act for a whet that is gone. They have left its session, so
 * what ends the user's shell does not end them. Callers hold journal_lock().
 */
#ifndef WHET_LOADER_TIMER_H
#define WHET_LOADER_TIMER_H

#include <sys/types.h>

#include "base/types.h"

/* Run @act in such a process at once. Returns its id, or an error code. */
pid_t guard_start(void (*act)(void));
void guard_stop(pid_t guard);

/*
 * Call @ring at @at_us on the monotonic clock, or sooner on SIGTERM, in place
 * of any timer that @name has.
 */
int timer_set(const char *name, s64 at_us, void (*ring)(const char *name, s64));
/* False, too, where its process was killed. */
bool timer_is_set(const char *name);
void timer_cancel(const char *name);

#endif
