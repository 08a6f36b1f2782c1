#!/bin/bash
# SPDX-License-Identifier: MIT
# whet tier with no module, and its care for the program.
# shellcheck source=tests/support/guest.sh
. "$(dirname "$0")/../support/guest.sh"
# shellcheck source=tests/support/tier_live.sh
. "$ROOT/tests/support/tier_live.sh"

ARMS=("$WHET" "${TIER[@]}" --source smaps --policy arms:short=0.8)

clean_up() {
	kill_gups
}

test_without_module_or_privilege_hot_pages_reach_the_near_node() {
	measures_the_machine
	chmod a+rwx .
	cp "$WHET" "${GUPS[0]}" .
	GUPS[0]=./gups
	follows_the_hot_set setpriv --reuid 65534 --regid 65534 --clear-groups \
		./whet "${TIER[@]}" --policy blend
	holds '.source == "smaps" and .scored_by == "native"'
}

test_a_baseline_promotes_and_the_program_outlives_a_killed_whet() {
	measures_the_machine
	start "${ARMS[@]}" -- "${GUPS[@]}" "${STEADY[@]}"
	eventually hot_pages_are_near
	kill -KILL "$whet"
	ends 137
	kill -USR1 "$gups"
	eventually grep -q '^phase: 2$' err
	end_gups
}

test_after_sigterm_whet_reports_and_the_program_goes_on() {
	measures_the_machine
	start "$WHET" tier "${NODES[@]}" --fast 25% --source smaps --policy first-touch -- \
		"${TO_STDERR[@]}" "${GUPS[@]}" "${STEADY[@]}"
	eventually near_is "$gups" -ge "$HOT"
	kill -TERM "$whet"
	ends 0
	has err "Process $gups is left running"
	has out '^promoted +[1-9][0-9]+ pages'
	has out "^near, node $NEAR_NODE +1\\.[0-9] MiB; at most .* limit of 1\\.[0-9] MiB"
	has out "^far, node $FAR_NODE +[45]\\.[0-9] MiB"
	has "/proc/$gups/numa_maps" " prefer:$FAR_NODE "
	end_gups
}

# A terminal signals the foreground process group.
test_ctrl_c_reaches_the_program() {
	set -m
	start "${ARMS[@]}" -- "${GUPS[@]}" "${STEADY[@]}"
	set +m
	kill -INT -- "-$whet"
	ends 0
	eventually is_gone "$gups"
	has err '^check: ok$'
}

test_the_process_that_loses_the_focus_leaves_the_near_tier() {
	local larger

	measures_the_machine
	mkfifo go
	# shellcheck disable=SC2016
	start "$WHET" "${TIER[@]}" --source smaps --policy first-touch -- bash -c \
		'"$@" --size 2MiB & read -r _ <go; "$@" >larger; wait' - \
		"${GUPS[@]}" "${STEADY[@]}"
	eventually near_is "$gups" -ge $((LIMIT / 2))
	echo >go
	eventually grep -qs '^pid: ' larger
	larger=$(sed -n 's/^pid: //p' larger)
	eventually near_is "$larger" -ge $((LIMIT / 2))
	near_is "$gups" -le 0
	kill -TERM "$larger"
	end_gups
	ends 0
}

test_shared_pages_are_counted_as_such() {
	local parent

	measures_the_machine
	mkfifo never
	# shellcheck disable=SC2016
	bash -c 'printf -v text %2000000s; read -r _ <never & echo $! >child; wait' &
	parent=$!
	eventually test -s child
	gups=$(cat child)
	"$WHET" tier -j "${NODES[@]}" --fast 64KiB --source smaps --policy arms --pid $parent \
		>out 2>err &
	whet=$!
	# The few pages that it has written since the fork do move.
	eventually grep -q " anon=.* N$FAR_NODE=" /proc/$parent/numa_maps
	kill -TERM $whet
	ends 0
	holds ".running and .failures.shared >= 16 and .placement.near_bytes > $MIB"
}

run_tests
