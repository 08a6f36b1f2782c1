// SPDX-License-Identifier: MIT
/* A policy on the module's cwnd hook. The scaffold runs in the module. */
#include "bpf/cc_hook.h"
#include "bpf/cc_policy.h"

volatile struct cc_hook_scope whet_scope SEC(CC_HOOK_SECTION) = {
	.version = CC_HOOK_VERSION,
};

/*
 * The verifier allows no variable index into a tracepoint's buffer, and a copy
 * on the stack would leave the policy none. The hook is never preempted.
 */
struct {
	int (*type)[BPF_MAP_TYPE_PERCPU_ARRAY];
	int (*max_entries)[1];
	u32 *key;
	struct cc_ctx *value;
} whet_features SEC(".maps");

WHET_INLINE _Bool is_ours(const struct cc_call *call)
{
	const volatile u64 *name = (const volatile u64 *)whet_control.name;
	u64 cookie = whet_scope.namespace_cookie;

	return call->name[0] == name[0] && call->name[1] == name[1] &&
	       (!cookie || cookie == call->namespace_cookie) &&
	       whet_control.retired != CC_UNLOADED;
}

WHET_INLINE void state_terms(struct cc_terms *terms)
{
	const struct cc_settings settings = whet_settings(0);

	terms->min_rtt_window_us = settings.min_rtt_window_us;
	terms->empty_queue_us = settings.empty_queue_us;
	terms->rate_rounds = settings.rate_rounds;
	terms->probes_standing = settings.probes_standing;
	terms->paces = WHET_HAS_pacing_rate;
}

WHET_INLINE void exchange_news(struct cc_watch_terms *watch)
{
	struct cc_news news = watch->news;

	/* Else a policy might answer for the one that it has replaced. */
	if (news.now_us && watch->news_edition == whet_control.link_id)
		whet_record(&news);
	watch->edition = whet_control.link_id;
	watch->is_armed = whet_health.share != 0;
}

WHET_INLINE _Bool decide(struct cc_call *call)
{
	u32 key = 0;
	struct cc_ctx *c = bpf_map_lookup_elem(&whet_features, &key);

	if (!c)
		return 0;
	*c = call->ctx;
	if (call->question == CC_ASK_WINDOW) {
		call->answer = whet_cwnd(c);
		return 1;
	}
	/* After a swap, the terms may have been those of another policy. */
	call->answer = whet_pacing_rate(c);
	return WHET_HAS_pacing_rate;
}

SEC("raw_tp.w/" CC_HOOK_TRACEPOINT)
int whet_on_call(const u64 *arguments)
{
	struct cc_call *call = (struct cc_call *)arguments[0];

	if (!is_ours(call))
		return 0;
	if (call->question == CC_ASK_TERMS) {
		exchange_news(&call->watch);
		state_terms(&call->terms);
	}
	/* This also withdraws the answer of an older program of the name. */
	call->answered = !whet_stands_down() &&
			 (call->question == CC_ASK_TERMS || decide(call));
	return 0;
}
