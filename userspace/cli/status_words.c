// SPDX-License-Identifier: MIT
#include "base/text.h"
#include "cli/status_output.h"

const char *const watchdog_state_names[] = {
	[WATCHDOG_ABSENT] = "absent",
	[WATCHDOG_OFF] = "off",
	[WATCHDOG_ARMED] = "armed",
	[WATCHDOG_TRIPPED] = "tripped",
};

const char *const fault_names[CC_NR_FAULTS] = {
	[CC_NO_FAULT] = "none",
	[CC_STALLED] = "stall",
	[CC_LOSSY] = "loss",
};

const char *const decider_names[CC_NR_DECIDERS] = {
	[CC_BY_POLICY] = "policy", [CC_BY_FLOOR] = "floor",
	[CC_BY_GROWTH] = "growth", [CC_BY_LOSS] = "loss_limit",
	[CC_BY_PROBE] = "probe",   [CC_BY_PACING] = "pacing",
	[CC_BY_RENO] = "fallback",
};

char *trip_reason(const struct cc_health *state)
{
	const struct cc_evidence *last = &state->evidence;
	struct buffer text = { 0 };

	buffer_printf(&text, "it harmed %u of %u flow%s; on the last, ",
		      state->harmed, state->flows, plural_ending(state->flows));
	if (last->fault == CC_LOSSY)
		buffer_printf(
			&text,
			"it kept asking for more through heavy loss, %.1f%% of the packets",
			last->loss_permille / 10.0);
	else
		buffer_puts(
			&text,
			"it kept the flow stalled at its least rate, with no loss and no queue");
	buffer_printf(&text, ", for %.1f s at an RTT of %.2f ms",
		      last->lasted_ms / 1000.0, last->rtt_us / 1000.0);
	return buffer_take(&text);
}
