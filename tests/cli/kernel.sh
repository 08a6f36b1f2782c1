#!/bin/bash
# SPDX-License-Identifier: MIT
# Policies measured with real TCP. The bounds allow for a busy machine.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

KERNEL=("$WHET" eval cc --link 12mbit --rtt 40ms --queue 100 --on kernel -j)

trial_is_gone() {
	! grep -q whet.trial /proc/sys/net/ipv4/tcp_available_congestion_control
}

# The maps of policies that any socket still runs.
count_maps() {
	bpftool -j map list | jq '[.[] | select(.name == ".data.whet_cc")] | length'
}

maps_at_most() {
	[ "$(count_maps)" -le "$1" ]
}

windows_and_pacing_hold() {
	policy window.c 'return 20 * c->mss;'
	policy paced.c 'return 100 * c->mss;'
	echo 's64 pacing_rate(const struct cc_ctx *c) { return 362000; }' >>paced.c
	exits 0 "${KERNEL[@]}" --duration 4s --policy window.c,paced.c,cubic --emulator "$1"
	# 20 packets in a round of a little over 40 ms; 250 packets a second.
	holds '.results[0].metrics.utilization | . > 0.38 and . < 0.51'
	holds '.results[1].metrics.utilization | . > 0.22 and . < 0.27'
	holds '.results[2].metrics | .utilization > 0.9 and .mean_queue_ms > 20'
	trial_is_gone
}

test_policies_run_over_the_builtin_link() {
	need_root
	measures_the_machine
	windows_and_pacing_hold builtin
}

test_policies_run_over_mahimahi() {
	need_mahimahi
	measures_the_machine
	windows_and_pacing_hold mahimahi
}

test_the_simulator_predicts_the_kernel() {
	local eval=("$WHET" eval cc --link lte --rtt 20ms --queue 200 --duration 8s
		--policy 'target,copa,vegas,paced' -j)

	need_root
	measures_the_machine
	printf '%s\n' time,mbps 0,8 1,2 1.5,16 3,5 4,0 4.1,20 5,3 6,12 7,6 >lte
	"${eval[@]}" >sim
	"${eval[@]}" --on kernel --emulator builtin >real
	jq -s '[.[].results] | transpose' sim real >out
	holds 'all(.[]; .[0].metrics.utilization - .[1].metrics.utilization | fabs < 0.08)'
}

test_the_scaffold_tames_a_flood() {
	need_root
	measures_the_machine
	policy flood.c 'return 9223372036854775807LL / (c->lost - c->lost + 1);'
	exits 0 "${KERNEL[@]}" --queue 10 --duration 6s --policy flood.c --emulator builtin
	holds '.results[0].metrics | .loss_rate < 0.2 and .utilization > 0.5'
}

test_two_runs_leave_each_other_alone() {
	need_root
	measures_the_machine
	policy ten.c 'return 10 * c->mss;'
	policy thirty.c 'return 30 * c->mss;'
	"${KERNEL[@]}" --duration 3s --repeats 2 --policy ten.c --emulator builtin >ten &
	"${KERNEL[@]}" --duration 3s --repeats 2 --policy thirty.c --emulator builtin >thirty
	wait $!
	jq -s '[.[].results[0].metrics.utilization]' ten thirty >out
	holds '.[0] > 0.18 and .[0] < 0.26 and .[1] > 0.55 and .[1] < 0.76'
}

test_sigkill_leaves_nothing() {
	local before

	need_root
	before=$(count_maps)
	policy p.c 'return 20 * c->mss;'
	export TMPDIR=$PWD/tmp
	mkdir tmp
	for delay in 0.2 0.3 0.4 0.5 1.5; do
		setsid "${KERNEL[@]}" --duration 1m --repeats 4 --policy p.c &
		sleep $delay
		kill -KILL $!
		wait $! || true
		eventually all_have_ended $!
	done
	exits 0 "${KERNEL[@]}" --duration 200ms --policy cubic
	trial_is_gone
	eventually maps_at_most "$before"
	rmdir tmp
}

all_have_ended() {
	! pgrep --session "$1" --runstates D,R,S >/dev/null
}

test_a_run_that_the_emulator_holds_back_is_flagged() {
	need_root
	measures_the_machine
	exits 0 "$WHET" eval cc --link 20gbit --rtt 4ms --duration 1s --policy cubic \
		--on kernel --emulator builtin -j
	holds '.results[0].held_back_by'
}

test_a_search_takes_its_verdict_from_the_kernel() {
	need_root
	measures_the_machine
	exits 0 "$WHET" search cc --link 6mbit --rtt 20ms --queue 200 --duration 3s \
		--time 2s -o run -j
	holds '.verified and .verdict.on == "kernel"'
	holds '[.verdict.measured[].policy] | .[:3] == ["best.c", "cubic", "reno"]'
	holds '.verdict.measured | .[0].metrics.power > 1.5 * .[1].metrics.power'
}

test_a_search_can_score_in_the_kernel() {
	need_root
	exits 0 "$WHET" search cc --link 6mbit --rtt 20ms --duration 1s --on kernel \
		--emulator builtin --candidates 12 --repeats 1 -o run -j
	# The seeds, one more generation, the finalists and the verdict.
	[ "$(grep -c 'Running real TCP' err)" -eq 4 ]
	holds '.candidates == 12 and .verdict.on == "kernel"'
}

run_tests
