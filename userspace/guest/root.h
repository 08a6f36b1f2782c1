/* SPDX-License-Identifier: MIT */
/* What a guest's root file system holds, and how its first process reports. */
#ifndef WHET_GUEST_ROOT_H
#define WHET_GUEST_ROOT_H

#include "guest/guest.h"
#include "guest/initramfs.h"

/* By their numbers in the guest, as in /dev/ttyS1. */
enum guest_port {
	PORT_CONSOLE,
	PORT_OUTPUT,
	PORT_STATUS, /* a line at the start, then the command's status */
	NR_PORTS,
};

int guest_root_require(void);
int guest_fill_root(const struct guest *guest, struct initramfs *root);

#endif
