/* SPDX-License-Identifier: MIT */
/* A child that locks a node's free memory, so that the node seems small. */
#ifndef WHET_TASKS_TIER_MACHINE_BALLOON_H
#define WHET_TASKS_TIER_MACHINE_BALLOON_H

#include <sys/types.h>

#include "base/types.h"

/*
 * On return @node is full, so a program that starts now starts elsewhere.
 * After @delay_us, @room bytes of it become free. The child dies with whet.
 */
int balloon_inflate(int node, u64 room, s64 delay_us, pid_t *balloon);
/* Fails if the child did not last until now. */
int balloon_pop(pid_t balloon);

#endif
