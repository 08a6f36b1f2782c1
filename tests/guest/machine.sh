#!/bin/bash
# SPDX-License-Identifier: MIT
# eval and search, --on machine.
# shellcheck source=tests/support/guest.sh
. "$(dirname "$0")/../support/guest.sh"

GUPS=$BUILD/tests/workloads/gups
BALANCING=/proc/sys/kernel/numa_balancing
MACHINE=(tier --on machine --near "$NEAR_NODE" --far "$FAR_NODE")

clean_up() {
	echo 0 >$BALANCING
	[ ! -e settings ] || sysctl -qp settings
}

nothing_is_left() {
	! pgrep -r DRS 'gups|whet' >/dev/null && [ "$(cat $BALANCING)" = "$1" ]
}

test_eval_repeats_and_reads_figures() {
	measures_the_machine
	exits 0 "$WHET" eval "${MACHINE[@]}" --fast 25% --policy first-touch,sum --repeats 2 -j \
		--metric 'updates=updates: ([0-9]{1,12})' --metric 'busy=^seconds: (.*)' \
		--objective 'updates / busy' -- "$GUPS" --size 16MiB --seconds 1.2
	holds '[.results[].policy] == ["first-touch", "sum"]'
	holds 'all(.results[]; .interval[0] < .score and .score < .interval[1] and
		(.metrics | .time_s > .busy and .migrations > 0))'
	holds 'all(.results[]; .score * .metrics.busy / .metrics.updates | . > 0.8 and . < 1.25)'
	has err '^  2/2 .* sum$'
}

has_16_mib_near_in_phase_2() {
	awk '/^phase: 2/ { on = 1 } on && /^now_node_bytes/ && $2 >= 2^24 { found = 1 }
		END { exit !found }' log
}

test_the_kernel_promotes_but_is_held_to_the_fast_tier() {
	local gups

	measures_the_machine
	# The hold is only as fine as the watermarks.
	sysctl vm.min_free_kbytes vm.watermark_scale_factor >settings
	sysctl -q vm.min_free_kbytes=2048 vm.watermark_scale_factor=1
	"$WHET" eval "${MACHINE[@]}" --fast 24MiB --policy numa-balancing --repeats 1 -j \
		--metric 'near=phase_node_bytes: (.*)' -- sh -c '"$@" | tee log' - \
		"$GUPS" --size 64MiB --node "$NEAR_NODE" --every 0.25 --period 0 --seconds 300 >out &
	until grep -qs '^phase: 1' log; do
		kill -0 $!
		sleep 0.2
	done
	# How much of the table started far depends on the guest's speed.
	gups=$(sed -n 's/^pid: //p' log)
	migratepages "$gups" "$NEAR_NODE" "$FAR_NODE"
	kill -USR1 "$gups"
	eventually has_16_mib_near_in_phase_2 || eventually has_16_mib_near_in_phase_2
	sleep 1
	kill "$gups"
	wait $!
	holds '.results[0] | .interval == null and .metrics.fast_hit_ratio == null'
	holds '.results[0].metrics | .migrations > 2048 and .near <= 36 * 1048576'
	nothing_is_left 0
}

test_a_failing_command_is_shown() {
	measures_the_machine
	exits 1 "$WHET" eval "${MACHINE[@]}" --fast 25% --policy arms -- sh -c 'echo no luck; exit 7'
	has err '^no luck$'
	has err 'sh failed with status 7 under arms'
	exits 1 "$WHET" eval "${MACHINE[@]}" --fast 25% --policy arms -- true
	has err 'ended before any page could be placed'
}

# refuses STATUS MESSAGE OPTION...: before the command is recorded or measured.
refuses() {
	exits "$1" "$WHET" eval "${MACHINE[@]}" --fast 25% --policy arms "${@:3}" -- touch started
	has err "$2"
	exits "$1" "$WHET" search "${MACHINE[@]}" --fast 25% -o run "${@:3}" -- touch started
	has err "$2"
	[ ! -e started ]
	[ ! -e run ]
}

test_unfit_nodes_are_refused_before_anything_runs() {
	refuses 2 'there is no node 7' --far 7
	refuses 3 "node $MEMORYLESS_NODE has no memory" --far "$MEMORYLESS_NODE"
	refuses 3 "node $NEAR_NODE is too full" --fast 2GiB
}

test_the_kernels_balancing_takes_root() {
	exits 3 unprivileged_whet eval "${MACHINE[@]}" --fast 25% --policy numa-balancing -- true
	has err 'numa-balancing: .*with sudo'
}

# It would disturb the runs that follow.
test_no_process_of_a_command_is_left_behind() {
	local leaver=(sh -c 'sleep 60 & echo $! >pid')

	measures_the_machine
	exits 1 "$WHET" search "${MACHINE[@]}" --fast 25% -o run -- "${leaver[@]}"
	has err 'too soon'
	[ ! -e "/proc/$(cat pid)" ]
	exits 0 "$WHET" eval "${MACHINE[@]}" --fast 24MiB --policy numa-balancing --repeats 1 -- \
		"${leaver[@]}"
	[ ! -e "/proc/$(cat pid)" ]
}

# Balancing is off while whet places pages, and on again however whet ends.
test_balancing_is_restored() {
	local signal status

	for signal in TERM KILL; do
		echo 1 >$BALANCING
		"$WHET" eval "${MACHINE[@]}" --fast 25% --policy arms -- \
			"$GUPS" --size 16MiB --seconds 60 2>err &
		eventually pgrep -x gups >pid
		has $BALANCING '^0$'
		kill -$signal $!
		status=0
		wait $! || status=$?
		if [ $signal = TERM ]; then
			[ $status -eq 1 ]
			has err interrupted
		else
			kill "$(cat pid)"
		fi
		eventually nothing_is_left 1
	done
}

test_a_search_runs_through_without_root() {
	measures_the_machine
	# Only the recording has to be long.
	# shellcheck disable=SC2016
	exits 0 unprivileged_whet search "${MACHINE[@]}" --fast 25% --candidates 4 --tune 0 \
		--page-size 512KiB --repeats 2 --metric 'updates=updates: (.*)' -o run -j -- \
		sh -c 'mkdir recorded 2>/dev/null && s=4; exec "$0" --size 8MiB --seconds ${s-0.7}' "$GUPS"
	holds '.verdict | .on == "machine" and .interval[0] < .gain and .gain < .interval[1]'
	holds '.verdict | (.outcome == "win") == (.interval[0] > 0)'
	holds '.verdict.measured | length == 7 and all(.metrics.updates > 0)'
	holds '.verdict.warnings | any(test("numa-balancing is left out"))'
	has err '1/1 .* candidate [0-9]+$'
	has run/report.html '95% confidence interval'
	exits 0 "$WHET" search --resume run
	has out 'On the machine, best.c gains .* \(95% confidence interval: '
	has out '95% interval +time_s +fast_hit_ratio +migrations +updates$'
}

run_tests
