/* SPDX-License-Identifier: MIT */
/* BPF links that outlast whet, as files in /sys/fs/bpf/whet. */
#ifndef WHET_LOADER_PIN_H
#define WHET_LOADER_PIN_H

#include "base/types.h"

#define BPFFS_FOLDER "/sys/fs/bpf"
#define PIN_FOLDER BPFFS_FOLDER "/whet"

/* Fails where there is no BPF file system. */
int pins_require(void);
/*
 * Keep other whets from the pins until pins_unlock(). Silent: -1 without any.
 */
int pins_lock(void);
void pins_unlock(int lock);

/* In one step, in place of any link that was pinned as @name. */
int pin_replace(int link_fd, const char *name);
/* Silent. The kernel lets go of the link a little later. */
void pin_remove(const char *name);

/* Silent: 0 on failure. */
u32 link_id_of(int link_fd);
bool link_exists(u32 id);

#endif
