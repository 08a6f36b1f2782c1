#!/bin/bash
# SPDX-License-Identifier: MIT
# What whet tier and whet doctor say of a machine, and of what goes wrong there.
# shellcheck source=tests/support/guest.sh
. "$(dirname "$0")/../support/guest.sh"
# shellcheck source=tests/support/tier_live.sh
. "$ROOT/tests/support/tier_live.sh"

clean_up() {
	kill_gups
	echo 0 >/proc/sys/kernel/numa_balancing
}

# refuses STATUS MESSAGE OPTION...: and the command never starts.
refuses() {
	exits "$1" "$WHET" tier --policy arms --source smaps "${NODES[@]}" --fast 1MiB \
		"${@:3}" -- touch started
	has err "$2"
	[ ! -e started ] || fail "the command ran"
}

test_a_node_that_does_not_exist_is_exit_2() {
	refuses 2 'no node 7; this machine has 0-3' --far 7
}

test_a_node_without_memory_is_exit_3() {
	refuses 3 "node $MEMORYLESS_NODE has no memory" --far "$MEMORYLESS_NODE"
}

test_a_fast_tier_that_the_node_cannot_hold_is_exit_3() {
	refuses 3 "node $NEAR_NODE is too full for a fast tier of 2048.0 MiB" --fast 2GiB
}

test_a_fast_tier_below_one_page_is_exit_2() {
	refuses 2 'less than one page of 2048 KiB' --page-size 2MiB
}

test_a_node_that_fills_up_is_exit_3_and_harms_no_data() {
	start "$WHET" tier -j --near "$SMALL_NODE" --far "$FAR_NODE" --fast 100% --source smaps \
		--page-size 2MiB --policy first-touch -- "${GUPS[@]}" "${STEADY[@]}" --size 72MiB
	has err "node $SMALL_NODE has no CPU"
	eventually grep -q "warning: node $SMALL_NODE is full" err
	refuses_while_full
	end_gups
	ends 3
	holds '.failures.full > 0 and .promoted > 0 and .status == 0 and (.error | test("was full"))'
}

refuses_while_full() (
	mkdir second
	cd second
	refuses 3 "node $SMALL_NODE is (too )?full" --near "$SMALL_NODE" --fast 8MiB
)

test_no_privilege_is_exit_3() {
	exits 3 unprivileged_whet "${TIER[@]}" --policy arms --pid $$
	has err "no privilege to move the pages of process $$"
	exits 3 unprivileged_whet "${TIER[@]}" --policy arms --source module -- touch started
	has err 'source module cannot be used'
	[ ! -e started ] || fail "the command ran"
}

test_a_command_that_fails_is_exit_1() {
	exits 1 "$WHET" "${TIER[@]}" --policy arms -- bash -c 'echo its output; exit 7'
	has err 'bash failed with status 7'
	has err '^its output$'
	holds '.status == 7'
}

test_a_command_that_exits_at_once_had_nothing_placed() {
	exits 0 "$WHET" tier "${NODES[@]}" --fast 1MiB --policy arms -- true
	has err 'nothing was placed: the program ended after'
}

test_warnings_of_numa_balancing_and_of_another_fit() {
	sed '/^#include/a const s64 fitted_source = SOURCE_HARDWARE;\nconst s64 fitted_page_size = 2097152;' \
		"$ROOT/templates/tier/seeds/sum.c" >fitted.c
	echo 1 >/proc/sys/kernel/numa_balancing
	exits 0 "$WHET" "${TIER[@]}" --source smaps --policy fitted.c -- true
	has err 'warning: NUMA balancing is on.*sysctl kernel.numa_balancing=0'
	has err 'fitted.c was fitted to the source hardware, and this is smaps'
	has err 'fitted.c was fitted to pages of 2048 KiB, and these have 64 KiB'
}

# Both nodes are equally fast here, so the figures themselves mean little.
test_calibration_writes_a_model_that_is_accepted() {
	exits 0 "$WHET" doctor -j --calibrate "${NODES[@]}" -o cost.ini
	holds '[.figures[] | select(.measured and .value > 0).name] == ["near_latency_ns",
		"near_knee_gbps", "far_latency_ns", "far_knee_gbps", "move_us"]'
	holds ".figures[] | select(.name == \"move_us\").value -
		$(sed -n 's/^move_us = //p' cost.ini) | fabs < 0.01"
	holds "(.figures | length) == $(grep -c ' = ' cost.ini)"
	exits 0 "$WHET" "${TIER[@]}" --policy arms --cost cost.ini -- true
	exits 3 "$WHET" doctor --calibrate --near "$NEAR_NODE" --far "$SMALL_NODE" -o cost.ini
	has err "node $SMALL_NODE is too full"
	has cost.ini '^move_us = '
}

run_tests
