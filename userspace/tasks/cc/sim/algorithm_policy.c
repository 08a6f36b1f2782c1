// SPDX-License-Identifier: MIT
/* The simulator's counterpart of bpf/cc.bpf.c. */
#include "tasks/cc/sim/algorithm.h"
#include "tasks/cc/link/link.h"

static bool reads(const struct policy *ir, const char *feature)
{
	return policy_count(ir, IR_FEATURE,
			    template_feature(ir->template, feature));
}

static s64 setting(const struct native_policy *policy, const char *name)
{
	return native_setting(policy,
			      template_setting(policy->ir->template, name));
}

static void policy_start(struct cc_controller *controller,
			 const struct native_policy *policy, s64 now_us,
			 s64 rtt_us)
{
	struct policy_state *state = &controller->policy;
	const struct policy *ir = policy->ir;

	state->cwnd =
		policy->entries[template_entry(ir->template, "cwnd")].integer;
	state->pacing_rate =
		policy->entries[template_entry(ir->template, "pacing_rate")]
			.integer;
	state->constants = policy->constants;
	state->settings = (struct cc_settings){
		.min_rtt_window_us = setting(policy, "min_rtt_window_ms") *
				     1000,
		.empty_queue_us = setting(policy, "empty_queue_us"),
		.rate_rounds = reads(ir, "mean_delivery_rate") *
			       setting(policy, "rate_rounds"),
		.keeps_history =
			reads(ir, "past_rtt_us") || reads(ir, "past_rate") ||
			reads(ir, "past_cwnd") || reads(ir, "past_lost"),
		.probes = true,
		.probes_standing = reads(ir, "standing_us"),
	};
	cc_start(&state->flow, now_us, rtt_us,
		 (s64)controller->cwnd * LINK_PAYLOAD_BYTES);
}

static void policy_acknowledged(struct cc_controller *controller,
				const struct cc_ack *ack)
{
	struct policy_state *state = &controller->policy;
	struct cc_flow *flow = &state->flow;
	struct cc_answers answers = { .paces = state->pacing_rate };

	cc_observe(flow, &state->settings, ack);
	answers.window = state->cwnd(&flow->ctx, state->constants);
	controller->cwnd = cc_bound_window(flow, answers.window);
	if (answers.paces) {
		answers.rate = state->pacing_rate(&flow->ctx, state->constants);
		controller->pacing_rate = cc_bound_pacing(flow, answers.rate);
	}
	/* Reno never takes over here: the figures must be the policy's own. */
	cc_watch(&state->watch, flow, &answers);
}

static void policy_congested(struct cc_controller *controller)
{
	cc_congested(&controller->policy.flow);
}

static void policy_timed_out(struct cc_controller *controller)
{
	cc_timed_out(&controller->policy.flow);
}

const struct cc_algorithm cc_policy_algorithm = {
	.name = "policy",
	.start = policy_start,
	.acknowledged = policy_acknowledged,
	.congested = policy_congested,
	.timed_out = policy_timed_out,
};
