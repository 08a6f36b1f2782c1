#!/bin/bash
# SPDX-License-Identifier: MIT
# whet tier and whet doctor, as far as they go without two NUMA nodes.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

GOOD=(--near 0 --far 1 --fast 25%)

# refuses STATUS MESSAGE ARGUMENT...
refuses() {
	exits "$1" "$WHET" "${@:3}"
	has err "$2"
	[ ! -e started ] || fail "the command ran"
}

test_one_node_is_exit_3() {
	if [ -e /sys/devices/system/node/node1 ]; then
		exits 0 "$WHET" doctor
		has out '^yes +numa '
		return
	fi
	for policy in arms arms:short=0.5 blend "$ROOT/templates/tier/seeds/sum.c"; do
		refuses 3 'one NUMA node' tier --policy "$policy" "${GOOD[@]}" -- touch started
	done
	refuses 3 'one NUMA node' tier -j --policy arms "${GOOD[@]}" --pid $$
	holds '.error | test("one NUMA node")'
	refuses 3 'one NUMA node' doctor --calibrate --near 0 --far 1 -o cost.ini
	[ ! -e cost.ini ] || fail "a cost model was written"
	exits 0 "$WHET" doctor
	has out '^no +numa .*one NUMA node'
	has out '^yes +source-smaps'
}

test_doctor_explains_a_missing_module() {
	[ ! -e /sys/module/whet ] || skip_without 'whet.ko unloaded'
	exits 0 "$WHET" doctor
	has out '^no +module +whet load --via module: .'
	has out '^no +source-module .*no /dev/whet; build whet.ko'
}

test_bad_options_are_exit_2() {
	local run=(-- touch started)

	refuses 2 '--policy is missing' tier "${GOOD[@]}" "${run[@]}"
	refuses 2 '--fast is missing' tier --policy arms --near 0 --far 1 "${run[@]}"
	refuses 2 '--far is missing' tier --policy arms --near 0 --fast 1GiB "${run[@]}"
	refuses 2 'both node 0' tier --policy arms "${GOOD[@]}" --far 0 "${run[@]}"
	refuses 2 'out of range' tier --policy arms "${GOOD[@]}" --near -1 "${run[@]}"
	refuses 2 'out of range' tier --policy arms "${GOOD[@]}" --fast 120% "${run[@]}"
	refuses 2 'not one of' tier --policy arms "${GOOD[@]}" --source magic "${run[@]}"
	refuses 2 'page-size' tier --policy arms "${GOOD[@]}" --page-size 5000 "${run[@]}"
	refuses 2 'none.ini: No such' tier --policy arms "${GOOD[@]}" --cost none.ini "${run[@]}"
	refuses 2 '--output is missing' doctor --calibrate --near 0 --far 1
	refuses 2 'go with --calibrate' doctor --near 0
}

test_a_policy_that_cannot_run_live_is_exit_2() {
	local rest=("${GOOD[@]}" -- touch started)

	refuses 2 'oracle' tier --policy oracle "${rest[@]}"
	refuses 2 'one of: .*arms' tier --policy legs "${rest[@]}"
	refuses 2 'speed' tier --policy arms:speed=1 "${rest[@]}"
	refuses 2 'give one' tier --policy all "${rest[@]}"
	refuses 2 'give one' tier --policy arms --policy tpp "${rest[@]}"
}

test_a_missing_program_is_exit_2() {
	local tier=(tier --policy arms "${GOOD[@]}") pid

	refuses 2 'the program is missing' "${tier[@]}"
	refuses 2 'not both' "${tier[@]}" --pid $$ -- touch started
	refuses 2 'no such program' "${tier[@]}" -- ./nothing
	pid=$(cat /proc/sys/kernel/pid_max)
	refuses 2 "no process $pid" "${tier[@]}" --pid "$pid"
}

run_tests
