#!/bin/bash
# SPDX-License-Identifier: MIT
# whet eval in the simulator, and whet trace.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

test_json_keeps_its_contract() {
	policy fixed.c 'return 20 * c->mss;'
	exits 0 "$WHET" eval cc --link 12mbit,6mbit --policy all --policy ./fixed.c -j
	holds '.task == "cc" and (.results | length) == 6'
	holds '[.results[].policy][:3] == ["cubic", "reno", "./fixed.c"]'
	holds '[.results[].instance] | unique == ["12mbit", "6mbit"]'
	holds 'all(.results[]; .score > 0 and (.metrics | .utilization <= 1 and
		.throughput_mbps > 0 and .p95_queue_ms >= .mean_queue_ms and
		.loss_rate >= 0))'
}

test_csv_quotes_names() {
	echo 1 >'a,"b"'
	exits 0 "$WHET" eval cc --link 'a,"b"' --policy reno --csv
	has out '^policy,instance,score,utilization,'
	has out '^reno,"a,""b""",[0-9]'
}

test_a_trickle_does_not_win() {
	policy trickle.c 'return 0;'
	exits 0 "$WHET" eval cc --link 12mbit --queue 1000 --policy cubic,trickle.c -j
	holds '.results[1] | .metrics.p95_queue_ms < 3'
	holds '.results[1].score < .results[0].score / 100'
}

test_objectives() {
	local eval=("$WHET" eval cc --link 12mbit --policy 'cubic,target' -j)

	exits 0 "${eval[@]}" --objective 'throughput_mbps - 2 * max(p95_queue_ms, 1)'
	holds '.results[0] | .score - .metrics.throughput_mbps +
		2 * .metrics.p95_queue_ms | fabs < 1e-9'
	exits 0 "${eval[@]}" --delay-target 20ms
	holds '.results[1].score > 11 and .results[0].score < 1'
	exits 0 "${eval[@]}" --objective throughput --loss 2%
	holds '.results[0] | .metrics.loss_rate > 0.015 and .score < 5'
	exits 0 "${eval[@]}" --flow-size 100kB
	holds '.objective == "completion"'
	holds '.results[0].metrics.completion_ms | . > 100 and . < 170'
	exits 0 "${eval[@]}" --objective 'log(0 - 1)'
	holds '.results[0].score < -1e99'
}

test_a_flow_too_large_to_finish_is_refused() {
	exits 2 "$WHET" eval cc --link 12mbit --flow-size 100MB --policy cubic
	has err 'longer --duration'
}

test_a_cross_flow_takes_its_share() {
	exits 0 "$WHET" eval cc --link 12mbit --cross cubic --policy cubic,target -j
	holds '.results[0].metrics | .share > 0.3 and .share < 0.7 and
		(.utilization - .share | fabs) < 0.02'
	holds '.results[1].metrics.share < .results[0].metrics.share'
}

test_nonsense_runs_harmlessly() {
	policy zero.c 'return c->cwnd / c->lost + c->cwnd % c->lost;'
	policy wrap.c 'return c->cwnd * 9223372036854775807LL << c->round;'
	policy index.c 'return c->past_cwnd[c->rtt_us] + c->past_rate[-c->round];'
	policy flood.c 'return 9223372036854775807LL;'
	echo 's64 pacing_rate(const struct cc_ctx *c) { return -1; }' >>index.c
	exits 0 "$WHET" eval cc --link 12mbit --policy zero.c,wrap.c,index.c,flood.c -j
	holds 'all(.results[].metrics; .utilization > 0.05 and .loss_rate < 0.12)'
}

test_gates_decide_the_status() {
	policy fixed.c 'return 32 * c->mss;'
	exits 1 "$WHET" eval cc --link 12mbit --policy fixed.c --gates
	has out '^FAIL +utilization'
	exits 0 "$WHET" eval cc --link 12mbit --policy target --gates -j
	holds '.gates.target | length == 5 and all(.passed)'
}

test_bad_traces_are_refused_with_their_line() {
	: >empty
	printf '1\n5\n3\n' >unsorted
	printf '1\n2\nthree\n' >words
	for fault in empty:1 unsorted:3 words:3; do
		exits 2 "$WHET" eval cc --link "${fault%:*}" --policy cubic
		has err "$fault: "
	done
}

test_a_trace_reads_alike_however_it_is_saved() {
	"$WHET" trace generate cellular --duration 20s -o clean
	printf '%s' "$(sed 's/$/\r/; 100~100s/^/\r\n/' clean)" >saved
	exits 0 "$WHET" eval cc --link clean,saved --policy cubic -j
	holds '.results[0].metrics == .results[1].metrics'
}

test_generated_links_follow_their_options() {
	exits 0 "$WHET" trace generate --rate 5mbit --duration 1m --seed 3 -o a
	exits 0 "$WHET" trace generate --rate 5mbit --duration 1m --seed 3 -o b
	exits 0 "$WHET" trace generate --rate 5mbit --duration 1m --seed 4 -o c
	cmp a b
	exits 1 cmp a c
	exits 0 "$WHET" trace info a -j
	holds '.seconds == 60 and (.mean_mbps - 5 | fabs) < 0.1'
}

test_an_almost_dead_link_is_named() {
	printf '1\n9000\n' >dead
	exits 0 "$WHET" eval cc --link dead --policy all,target -j
	has err 'dead: this link carries almost nothing'
	holds 'all(.results[] | .score, .metrics[]; type == "number")'
	exits 2 "$WHET" search cc --link dead -o run
	has err 'carries almost nothing'
	[ ! -e run ]
}

test_cubic_and_reno_match_real_mahimahi() {
	need_traces
	"$ROOT/scripts/check-reference" "$WHET" "$WHET_TEST_LINKS"
}

run_tests
