#!/bin/bash
# SPDX-License-Identifier: MIT
# What eval and search do with a command, short of placing its pages.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

GUPS=$(dirname "$WHET")/tests/workloads/gups
NODES=(--near 0 --far 1)

refused() {
	local message=$1

	shift
	exits 2 "$WHET" "$@"
	has err "$message"
	[ ! -e run ]
}

test_bad_usage() {
	local evaluate=(eval tier --fast 25% --policy arms)

	refused 'needs a command' "${evaluate[@]}" --on machine "${NODES[@]}"
	refused 'only with --on machine' "${evaluate[@]}" -- true
	refused '--near is missing' "${evaluate[@]}" --on machine -- true
	refused 'not one of sim, machine' "${evaluate[@]}" --on kernel -- true
	evaluate+=(--on machine "${NODES[@]}")
	refused '--repeats: 0 is out of range' "${evaluate[@]}" --repeats 0 -- true
	refused 'from "p99" on.* migrations, ops,' "${evaluate[@]}" \
		--metric 'ops=([0-9]{1,9})' --objective ops/p99 -- true
	refused oracle "${evaluate[@]}" --policy oracle -- true
	refused '--verdict machine needs a command' search tier --fast 25% -o run \
		--verdict machine -- true
}

test_one_node_is_refused_before_anything_runs() {
	[ "$(cat /sys/devices/system/node/online)" = 0 ] || skip_without "one NUMA node"
	exits 3 "$WHET" eval tier --fast 25% --policy arms --on machine "${NODES[@]}" -- touch ran
	has err 'one NUMA node'
	exits 3 "$WHET" search tier --fast 25% -o run --on machine "${NODES[@]}" -- touch ran
	has err 'one NUMA node'
	[ ! -e ran ]
	[ ! -e run ]
}

test_a_failed_recording_leaves_no_run() {
	exits 1 "$WHET" search tier --fast 25% -o run -- sh -c 'echo out of cheese; exit 7'
	has err '^out of cheese$'
	has err 'sh failed with status 7'
	exits 1 "$WHET" search tier --fast 25% -o run -- true
	has err 'too soon'
	[ ! -e run ]
}

test_a_search_records_its_command_once() {
	measures_the_machine
	# shellcheck disable=SC2016
	local command=(sh -c 'echo >>starts; exec "$0" --size 16MiB --seconds 5' "$GUPS" '' 'a, b')

	exits 0 "$WHET" search tier --fast 25% --candidates 8 --tune 0 -o run -j -- "${command[@]}"
	holds '.verdict | .on == "sim" and .warnings == [] and (has("interval") | not)'
	mv run moved
	exits 2 "$WHET" search tier --resume moved --candidates 16 -- true
	has err 'the command is not as the run has it'
	exits 0 "$WHET" search tier --resume moved -- "${command[@]}"
	exits 0 "$WHET" search --resume moved --candidates 16
	has out 'in modelled time over'
	has out '^  arms'
	has moved/report.html 'Fitted baselines'
	[ "$(wc -l <starts)" -eq 1 ]
}

run_tests
