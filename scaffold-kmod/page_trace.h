/* SPDX-License-Identifier: GPL-2.0-only */
/* The page score hook: an event, for the reason that cwnd_trace.h gives. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM whet

#if !defined(WHET_KMOD_PAGE_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define WHET_KMOD_PAGE_TRACE_H

#include <linux/tracepoint.h>

#include "bpf/tier_hook.h"

DECLARE_EVENT_CLASS(whet_page_call, TP_PROTO(struct tier_call *call),
		    TP_ARGS(call), TP_STRUCT__entry(__field(u64, session)),
		    TP_fast_assign(__entry->session = call->session;),
		    TP_printk("session=%llu", __entry->session));

#ifdef DEFINE_EVENT_WRITABLE
DEFINE_EVENT_WRITABLE(whet_page_call, whet_page_score,
		      TP_PROTO(struct tier_call *call), TP_ARGS(call),
		      sizeof(struct tier_call));
#else
DEFINE_EVENT(whet_page_call, whet_page_score, TP_PROTO(struct tier_call *call),
	     TP_ARGS(call));
#endif

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE page_trace
#include <trace/define_trace.h>
