/* SPDX-License-Identifier: MIT */
/* The cwnd hook, as the module, its BPF programs and the loader see it. */
#ifndef WHET_CC_HOOK_H
#define WHET_CC_HOOK_H

#include <whet/cc.h>

#include "bpf/cc_control.h"
#include "bpf/cc_health.h"

/* Of everything in this file, struct cc_ctx and the module's files in sysfs. */
#define CC_HOOK_VERSION 1
#define CC_HOOK_TRACEPOINT "whet_cwnd"
#define CC_HOOK_SECTION ".data.whet_hook"
/* The congestion control that the module always has. */
#define CC_HOOK_NAME "whet.hook"
/* Further ones. The kernel lists all of its own in 256 bytes, or else warns. */
#define CC_HOOK_MAX_NAMES 12

/* Each acknowledgement asks these in turn. */
enum cc_question {
	CC_ASK_TERMS,
	CC_ASK_WINDOW,
	CC_ASK_RATE, /* only if the terms say so */
};

/* What a policy wants of the scaffold: see struct cc_settings. */
struct cc_terms {
	s64 min_rtt_window_us;
	s64 empty_queue_us;
	s64 rate_rounds;
	u32 probes_standing;
	u32 paces;
};

/*
 * The watchdog's part of CC_ASK_TERMS, in room that is otherwise zero and
 * unread then. So a module or a program without a watchdog fits one that has
 * it.
 */
struct cc_watch_terms {
	/* From the module: the acknowledgement before, and whose it was. */
	struct cc_news news;
	u32 news_edition;
	/* From the program. */
	u32 edition; /* differs for each load */
	u32 is_armed;
};

/* Every attached program sees every call, and answers only its own. */
struct cc_call {
	u64 name[CC_NAME_SIZE / sizeof(u64)]; /* padded with zeroes */
	u64 namespace_cookie;
	u32 question;
	u32 answered;
	struct cc_terms terms;
	s64 answer;
	union {
		struct cc_watch_terms watch; /* for CC_ASK_TERMS */
		struct cc_ctx ctx;	     /* a copy, for the others */
	};
};

_Static_assert(sizeof(struct cc_call) == 552, "raise CC_HOOK_VERSION too");

/* A program's CC_HOOK_SECTION. */
struct cc_hook_scope {
	u32 version;
	u32 reserved;
	u64 namespace_cookie; /* 0: it answers in every network namespace */
};

#endif
