#!/bin/bash
# SPDX-License-Identifier: MIT
# whet eval --expect.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

evaluate() {
	"$WHET" eval cc --link 12mbit,6mbit --duration 2s "$@"
}

# scaled FACTOR: saved.json, with the score of its last result multiplied.
scaled() {
	jq ".results[-1].score *= $1" saved.json >scaled.json
}

test_a_policy_that_got_worse_fails() {
	policy p.c 'return 20 * c->mss;'
	evaluate --policy reno,p.c -j >saved.json
	exits 0 evaluate --policy reno,./p.c --expect saved.json
	has err '4 of 4 scores'
	policy p.c 'return 4 * c->mss;'
	exits 1 evaluate --policy reno,p.c --expect saved.json -j
	has err 'p.c scores [-e0-9.]+ on 12mbit, which is [0-9.]+ \([0-9.]+%\) below the expected'
	holds '[.expect[] | select(.instance == "12mbit") | [.policy, .ok, .score < .expected]] ==
		[["reno", true, false], ["p.c", false, true]]'
	mv p.c successor.c
	exits 1 evaluate --policy successor.c --expect saved.json
}

test_the_tolerance_is_a_share_of_the_saved_score() {
	evaluate --policy reno -j >saved.json
	scaled 1.05
	exits 1 evaluate --policy reno --expect scaled.json --tolerance 4.7%
	has err 'reno scores .* on 6mbit, .*\(4.76%\)'
	exits 0 evaluate --policy reno --expect scaled.json --tolerance 4.8%
	scaled 0.5
	exits 0 evaluate --policy reno --expect scaled.json

	evaluate --policy reno --objective '0 - throughput_mbps' -j >saved.json
	scaled 0.95
	exits 1 evaluate --policy reno --objective '0 - throughput_mbps' --expect scaled.json
	exits 0 evaluate --policy reno --objective '0 - throughput_mbps' --expect scaled.json \
		--tolerance 6%
	exits 2 evaluate --policy reno --tolerance 1%
}

test_a_number_is_for_the_overall_score() {
	evaluate --policy reno -j | jq '.overall[0].score' >score
	exits 0 evaluate --policy reno --expect score
	exits 0 evaluate --policy reno --expect "$(<score)"
	exits 1 evaluate --policy reno --expect "$(jq '. * 1.001' score)"
	has err 'reno scores .* on all instances together'
}

test_instances_of_one_name_keep_their_own_scores() {
	mkdir fast slow
	echo 1 >fast/link
	echo 9 >slow/link
	set -- "$WHET" eval cc --link fast/link,slow/link --duration 2s --policy reno \
		--objective throughput
	"$@" -j >saved.json
	exits 0 "$@" --expect saved.json
}

test_a_file_that_gates_nothing_does_not_pass() {
	evaluate --policy reno -j >saved.json
	exits 2 evaluate --policy cubic --expect saved.json
	has err 'none of its scores is for these policies'
	exits 2 evaluate --policy reno,copa --expect saved.json
	has err 'saved.json has no score for copa on 6mbit'
	exits 2 "$WHET" eval cc --link 1mbit --policy reno --expect saved.json
	exits 2 evaluate --policy reno --objective throughput --expect saved.json
	has err 'for the objective .*, not throughput'
	for text in '' '{}' '[]' '{"results": []}' '{"error": "x"}' 1e999 \
		'{"results": [{"policy": "reno", "instance": "6mbit", "score": "1"}]}'; do
		echo "$text" >bad.json
		exits 2 evaluate --policy reno --expect bad.json
	done
	head -n 3 saved.json >bad.json
	exits 2 evaluate --policy reno --expect bad.json
	has err 'bad.json:[34]: this is not JSON'
	exits 2 evaluate --policy reno --expect absent.json
}

run_tests
