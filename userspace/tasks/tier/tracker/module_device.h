/* SPDX-License-Identifier: MIT */
/* Sessions of whet.ko's device, and what their errors mean to a user. */
#ifndef WHET_TASKS_TIER_TRACKER_MODULE_DEVICE_H
#define WHET_TASKS_TIER_TRACKER_MODULE_DEVICE_H

#include <sys/ioctl.h>

#include "bpf/tier_hook.h"

#define DEVICE_PATH "/dev/" TIER_DEVICE

/* Silent: a descriptor, or -errno. */
int device_open(u64 page_size, u64 *session);
/* Silent: 0 or -errno. */
int device_request(int fd, unsigned long command, void *request);
/* The cause and the remedy of an error from either. */
const char *device_trouble(int err);

#endif
