/* SPDX-License-Identifier: GPL-2.0-only */
/* An event, since Linux 6.16 changes the name of a bare tracepoint. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM whet

#if !defined(WHET_KMOD_CWND_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define WHET_KMOD_CWND_TRACE_H

#include <linux/tracepoint.h>

#include "bpf/cc_hook.h"

/* clang-format off */
DECLARE_EVENT_CLASS(whet_cwnd_call,
	TP_PROTO(struct cc_call *call),
	TP_ARGS(call),
	TP_STRUCT__entry(
		__array(char, name, CC_NAME_SIZE)
		__field(u32, question)
	),
	TP_fast_assign(
		memcpy(__entry->name, call->name, CC_NAME_SIZE);
		__entry->question = call->question;
	),
	TP_printk("name=%.15s question=%u", __entry->name, __entry->question)
);

/* Only the pass that makes BPF's entry knows of writable events. */
#ifdef DEFINE_EVENT_WRITABLE
DEFINE_EVENT_WRITABLE(whet_cwnd_call, whet_cwnd,
	TP_PROTO(struct cc_call *call),
	TP_ARGS(call),
	sizeof(struct cc_call)
);
#else
DEFINE_EVENT(whet_cwnd_call, whet_cwnd,
	TP_PROTO(struct cc_call *call),
	TP_ARGS(call)
);
#endif
/* clang-format on */

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE cwnd_trace
#include <trace/define_trace.h>
