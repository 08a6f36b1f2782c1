/* SPDX-License-Identifier: MIT */
/* The page score hook: what the module, its BPF program and whet agree on. */
#ifndef WHET_TIER_HOOK_H
#define WHET_TIER_HOOK_H

#include "bpf/tier_scaffold.h"

#define TIER_HOOK_TRACEPOINT "whet_page_score"
/* Holds one u64: the session that the program answers for. */
#define TIER_SESSION_SECTION ".data.session"

/* Every attached program sees each call, and answers only its own session's. */
struct tier_call {
	u64 session;
	u64 answered;
	s64 score;
	struct tier_ctx ctx;
};

#ifndef __bpf__
/*
 * Each open file of the device is a session. After TIER_SETUP, a window is
 * TIER_BEGIN, any number of TIER_SCAN, TIER_END and, if wanted, TIER_SCORE.
 * These errors are common to all:
 *
 * EPERM   the caller lacks CAP_SYS_ADMIN
 * EINVAL  a field is out of range
 * EBADFD  the request is out of turn
 * EDQUOT  the module would pass its limit on memory
 */
#define TIER_DEVICE "whet"
#define TIER_HOOK_VERSION 1

#define TIER_LEAST_PAGE_SHIFT 12
#define TIER_MOST_PAGE_SHIFT 30
#define TIER_MOST_PAGES (1U << 26)
#define TIER_MOST_EXPOSURE_NS 1000000000

/* EPROTO: the module speaks another version. This layout never changes. */
struct tier_setup {
	u32 version;
	u32 page_shift;
	u64 session; /* out: never 0, and never used again */
};

/* Another process starts with no histories. ESRCH: there is no such one. */
struct tier_begin {
	s32 pid;
};

/*
 * Clear the Accessed bits, and read each about @exposure_ns later. A scan that
 * fails leaves the window as it was.
 *
 * ESRCH   the process has ended
 * EAGAIN  it left its memory during the scan, by exec or exit
 * E2BIG   it has more than TIER_MOST_PAGES
 */
struct tier_scan {
	u32 exposure_ns;
	u32 nr_pages; /* out: that the window now has */
	/* Out, in base pages. */
	u64 resident;
	u64 huge; /* of those, in huge pages */
	u64 seen; /* in use */
};

/* A page that was resident in the latest scan. */
struct tier_tally {
	u64 number;  /* its address over the page size */
	u32 scanned; /* pairs of a base page and a scan */
	/*
	 * Those seen in use; in the end, the uses that they stand for, scaled
	 * down if need be to fit a u16.
	 */
	u32 count;
	s32 node; /* that holds most of it */
	u32 reserved;
};

struct tier_end {
	u64 tallies;  /* the address of an array to fill, by rising number */
	u64 nr_pages; /* as the latest scan gave it, or else 0 */
};

/* Add the window to the histories, and call the hook for each page. */
struct tier_score {
	struct tier_round round;
	/* The address of a u16 for each page, to replace its count; or 0. */
	u64 counts;
	u64 scores; /* the address of an s64 for each page */
	s32 near_node;
	/* Out: pages that no program scored. They get their long_average. */
	u32 unanswered;
};

/* These need <linux/ioctl.h>. */
#define TIER_IOCTL 0xb9
#define TIER_SETUP _IOWR(TIER_IOCTL, 0x70, struct tier_setup)
#define TIER_BEGIN _IOW(TIER_IOCTL, 0x71, struct tier_begin)
#define TIER_SCAN _IOWR(TIER_IOCTL, 0x72, struct tier_scan)
#define TIER_END _IOW(TIER_IOCTL, 0x73, struct tier_end)
#define TIER_SCORE _IOWR(TIER_IOCTL, 0x74, struct tier_score)
#endif

#endif
