/* SPDX-License-Identifier: MIT */
/* QEMU as a child process, with a pipe from each of its serial ports. */
#ifndef WHET_GUEST_QEMU_H
#define WHET_GUEST_QEMU_H

#include "guest/root.h"

#define QEMU_PROGRAM "qemu-system-x86_64"

/* QEMU's own messages come after the ports. */
#define QEMU_MESSAGES NR_PORTS
#define QEMU_NR_STREAMS (NR_PORTS + 1)

struct qemu {
	pid_t pid;
	int streams[QEMU_NR_STREAMS];
};

int qemu_require(void);
/* Whether KVM is worth a try. */
bool qemu_has_kvm(void);

int qemu_start(struct qemu *qemu, const struct guest *guest,
	       const struct initramfs *root, bool use_kvm);
void qemu_stop(struct qemu *qemu);

#endif
