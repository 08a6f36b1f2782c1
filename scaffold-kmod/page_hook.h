/* SPDX-License-Identifier: GPL-2.0-only */
/* bpf/tier_hook.h, as a module can include it. */
#ifndef WHET_KMOD_PAGE_HOOK_H
#define WHET_KMOD_PAGE_HOOK_H

#include <linux/ioctl.h>

/* Kbuild's macro is also a name in enum tier_source. */
#undef MODULE
#include "bpf/tier_hook.h"
#define MODULE 1

#endif
