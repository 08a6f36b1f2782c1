/* SPDX-License-Identifier: MIT */
/*
 * Ctrl-C as a request to wind up. The first SIGINT, SIGTERM or SIGHUP raises a
 * flag that forked children see too; another, a second or more later, ends
 * whet.
 */
#ifndef WHET_BASE_INTERRUPT_H
#define WHET_BASE_INTERRUPT_H

#include "base/types.h"

/* Share the flag with children that are forked before interrupt_catch(). */
void interrupt_share(void);
void interrupt_catch(void);
/* As Ctrl-C would. */
void interrupt_raise(void);
bool interrupted(void);

#endif
