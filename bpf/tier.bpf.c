// SPDX-License-Identifier: MIT
/*
 * A policy on the module's page score hook. This follows the lowered policy and
 * its WHET_ macros: see policy/standalone.h.
 */
#include "bpf/kernel.h"
#include "bpf/tier_hook.h"

char whet_license[] SEC("license") = "Dual MIT/GPL";

volatile u64 whet_session SEC(TIER_SESSION_SECTION) = 0;

/*
 * The verifier allows no variable index into a tracepoint's buffer, and a copy
 * on the stack would leave the policy little. The hook is never preempted.
 */
struct {
	int (*type)[BPF_MAP_TYPE_PERCPU_ARRAY];
	int (*max_entries)[1];
	u32 *key;
	struct tier_ctx *value;
} whet_features SEC(".maps");

WHET_SEPARATE s64 whet_score(const struct tier_ctx *c)
{
	/* The caller would not pass an argument that is seen to be unused. */
	__asm__ volatile("" : "+r"(c));
	return c ? policy_score(c) : 0;
}

SEC("raw_tp.w/" TIER_HOOK_TRACEPOINT)
int whet_on_page(const u64 *arguments)
{
	struct tier_call *call = (struct tier_call *)arguments[0];
	struct tier_ctx *features;
	u32 key = 0;

	if (call->session != whet_session)
		return 0;
	features = bpf_map_lookup_elem(&whet_features, &key);
	if (!features)
		return 0;
	*features = call->ctx;
	call->score = whet_score(features);
	call->answered = 1;
	return 0;
}
