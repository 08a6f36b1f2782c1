/* SPDX-License-Identifier: MIT */
/*
 * What a loaded congestion control knows about itself. It lives in a map of the
 * program's own, for as long as any socket runs that code, so the kernel is the
 * only record of what whet has loaded. Later releases must read this layout.
 */
#ifndef WHET_CC_CONTROL_H
#define WHET_CC_CONTROL_H

#include <whet/policy.h>

#define CC_CONTROL_SECTION ".data.whet_cc"
#define CC_CONTROL_VERSION 1
#define CC_NAME_SIZE 16
#define CC_MAX_DEFAULTS 64

/* A network namespace that --default changed, and what it had before. */
struct cc_former_default {
	u64 namespace_cookie; /* 0: a free slot */
	char name[CC_NAME_SIZE];
	u32 is_inherited; /* by new namespaces: this is the machine's first */
	u32 reserved;
};

enum cc_retirement {
	CC_UNLOADED = 1, /* its flows run Reno */
	/*
	 * On the hook, it answers on: a call under way may miss its successor.
	 */
	CC_SUPERSEDED,
};

struct cc_control {
	u32 version;
	u32 retired; /* 0, or an enum cc_retirement */
	char name[CC_NAME_SIZE];
	u32 ops_map_id; /* through struct_ops; else 0 */
	u32 link_id;	/* through the module; else 0 */
	struct cc_former_default former[CC_MAX_DEFAULTS];
};

#endif
