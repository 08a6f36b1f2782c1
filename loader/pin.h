/* SPDX-License-Identifier: MIT */
/* BPF links that outlast whet, as files in /sys/fs/bpf/whet. */
#ifndef WHET_LOADER_PIN_H
#define WHET_LOADER_PIN_H

#include "base/types.h"

#define BPFFS_FOLDER "/sys/fs/bpf"
#define PIN_FOLDER BPFFS_FOLDER "/whet"

/* Fails where there is no BPF file system. */
int pins_require(void);

/* In one step, in place of any link that was pinned as @name. */
int pin_replace(int link_fd, const char *name);
/* Keep a link beside @name's, as its standby. */
int pin_stand_by(u32 link_id, const char *name);
/* Put any standby in place of @name's link, in one step. */
int pin_restore(const char *name);
void pin_remove_standby(const char *name);
/* Silent. The kernel lets go of the link a little later. */
void pin_remove(const char *name);

/* Silent: 0 on failure. */
u32 link_id_of(int link_fd);
bool link_exists(u32 id);

#endif
