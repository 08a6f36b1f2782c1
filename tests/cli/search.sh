#!/bin/bash
# SPDX-License-Identifier: MIT
# whet search in the simulator.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

SEARCH=("$WHET" search cc --link 3mbit --rtt 20ms --queue 100 --duration 4s --verdict sim
	--tune 1)

query() {
	sqlite3 "$1/run.db" "$2"
}

test_a_search_wins_and_is_a_function_of_its_seed() {
	local columns='id, parent, origin, fate, source, score'

	exits 0 "${SEARCH[@]}" --candidates 40 --seed 5 --jobs 1 -o one -j
	holds '.run == "one" and .best == "one/best.c" and .candidates == 40 and
		.resumed_from == 0 and .stopped_by == "candidates"'
	holds '.verdict | .outcome == "win" and .gain > 1 and (.gates | all(.passed))
		and (.baseline == "cubic" or .baseline == "reno")'
	[ "$(wc -l <one/best.c)" -le 40 ]
	[ -s one/best.bpf.c ]
	[ -s one/best.bpf.o ]
	[ "$(query one 'SELECT count(*) FROM candidates')" -eq 40 ]
	[ "$(query one 'PRAGMA user_version')" -eq 2 ]
	[ "$(query one "SELECT count(*) FROM candidates WHERE fate = 'duplicate'")" -gt 0 ]
	query one "SELECT value FROM facts WHERE key = 'result'" | jq -e '.verdict.gain > 1'
	exits 0 "$WHET" eval cc --link 3mbit --policy one/best.c --gates

	exits 0 "${SEARCH[@]}" --candidates 40 --seed 5 --jobs 3 -o three
	has out '^Verdict: win'
	cmp one/best.c three/best.c
	cmp <(query one "SELECT $columns FROM candidates") \
		<(query three "SELECT $columns FROM candidates")
}

test_a_failed_gate_is_named_and_is_no_win() {
	policy fixed.c 'return 8 * c->mss;'
	exits 0 "${SEARCH[@]}" --from fixed.c --candidates 1 -o run -j
	holds '.verdict | .gain > 0 and .outcome == "tie"'
	holds '.verdict.warnings | any(test("fails the utilization gate"))'
	holds '.verdict.warnings | any(test("starvation"))'
	has run/best.c 'FAILS these gates: .*utilization'
}

test_a_loss_recommends_the_baseline() {
	policy trickle.c 'return 0;'
	exits 0 "$WHET" search cc --link 24mbit --duration 2s --verdict sim \
		--objective throughput --from trickle.c --candidates 1 -o run
	has out '^Verdict: loss'
	has out '^Keep to (cubic|reno)'
}

test_other_reasons_to_stop() {
	exits 0 "${SEARCH[@]}" --time 1s -o time -j
	holds '.stopped_by == "time"'
	exits 0 "${SEARCH[@]}" --candidates 20 --target 1 -o target -j
	holds '.stopped_by == "target"'
	# No policy can change this score.
	exits 0 "${SEARCH[@]}" --objective rtt_ms --plateau 10 -o plateau -j
	holds '.stopped_by == "plateau" and .verdict.outcome == "tie"'
}

test_ctrl_c_keeps_the_best_so_far() {
	"${SEARCH[@]}" --time 10m -o run -j >out &
	eventually test -s run/run.db
	sleep 2
	kill -INT $!
	wait $!
	holds '.stopped_by == "interrupt" and .verdict.gain > 0'
	exits 0 "$WHET" eval cc --link 3mbit --policy run/best.c
}

test_a_lost_terminal_keeps_it_too() {
	"${SEARCH[@]}" --time 10m -o run -j >out 2> >(true) &
	eventually test -s run/run.db
	sleep 1
	kill -HUP $!
	wait $!
	holds '.stopped_by == "interrupt"'
	[ -s run/best.bpf.o ]
}

test_an_existing_run_is_left_alone() {
	mkdir run
	echo precious >run/best.c
	exits 2 "${SEARCH[@]}" --candidates 1 -o run
	has err 'run exists already'
	has run/best.c precious
}

test_traces_hold_out_their_ends_or_whole_inputs() {
	local search=("$WHET" search cc --duration 2s --verdict sim --candidates 1 -j)

	for seed in 1 2 3 4 5; do
		"$WHET" trace generate --rate 2mbit --duration 50s --seed $seed -o t$seed
	done
	exits 0 "${search[@]}" --link t1,t2 -o ends
	holds '.verdict.held_out == ["t1 from 40s", "t2 from 40s"]'
	exits 0 "${search[@]}" --link t1,t2,t3,t4,t5 -o whole
	holds '.verdict.held_out == ["t5 from 0s"]'
}

test_held_out_data_steers_nothing() {
	local search=("$WHET" search cc --duration 2s --verdict sim --candidates 2 --tune 8
		--from target -j)

	"$WHET" trace generate --rate 2mbit --duration 50s -o first
	awk '$1 <= 40000 || $1 == 50000 || NR % 2' first >second
	"${search[@]}" --link first -o a >a.json
	"${search[@]}" --link second -o b >b.json
	cmp a/best.c b/best.c
	[ "$(jq .verdict.gain a.json)" != "$(jq .verdict.gain b.json)" ]
}

test_without_privilege_the_result_is_unverified() {
	exits 0 unprivileged_whet search cc --link 3mbit --duration 2s --time 1ms -o run -j
	has err 'unverified'
	holds '.verified == false and .verdict.on == "sim"'
}

run_tests
