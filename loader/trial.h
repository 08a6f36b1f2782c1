/* SPDX-License-Identifier: MIT */
/*
 * Gives one socket a policy without leaving it loaded. The policy is registered
 * only for as long as setsockopt() takes; the socket then keeps the code alive,
 * and the kernel frees it with the socket, however whet ends.
 */
#ifndef WHET_LOADER_TRIAL_H
#define WHET_LOADER_TRIAL_H

#include "base/buffer.h"

/* Build the object for this name. */
#define TRIAL_NAME "whet.trial"

/* @btf_id, if not NULL, is for health_read(), while the socket lasts. */
int trial_attach(const struct buffer *object, int socket_fd, u32 *btf_id);
/*
 * The same through the module, for an object called CC_HOOK_NAME. It answers
 * for that name in this network namespace alone, until this process ends.
 */
int trial_attach_hook(const struct buffer *object, int socket_fd, u32 *btf_id);
/* Remove a registration that a killed run left. */
int trial_sweep(void);

#endif
