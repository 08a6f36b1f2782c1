/* SPDX-License-Identifier: MIT */
/*
 * What the program on a cgroup knows about itself. As with cc_control.h, the
 * kernel is the only record, and later releases must read this layout.
 */
#ifndef WHET_CGROUP_SHARE_H
#define WHET_CGROUP_SHARE_H

#include "bpf/cc_control.h"

#define CGROUP_SHARE_SECTION ".data.whet_cg"
#define CGROUP_SHARE_VERSION 1
#define CGROUP_SHARE_ALL 1000000

struct cgroup_control {
	u32 version;
	u32 program_id; /* 0 once it is detached */
	u64 cgroup_id;
	u32 share;	/* of new connections, out of CGROUP_SHARE_ALL */
	u32 kept_share; /* what an undo goes back to */
	char name[CC_NAME_SIZE];
	char path[4096];
};

#endif
