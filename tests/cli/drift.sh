#!/bin/bash
# SPDX-License-Identifier: MIT
# A library as a policy of whet eval.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

EVAL=("$WHET" eval cache --capacity 500)

# piece FILE KIND FIRST-KEY [OPTION...]
piece() {
	"$WHET" trace generate "$2" --requests 20000 --objects 600 "${@:4}" -o piece.txt >/dev/null
	awk -v first="$3" '{ print first + $1 }' piece.txt >"$1"
}

# Its instances are 0 for skewed requests, and 1 for loops. The first starts.
# library_of POLICY POLICY [TASK]
library_of() {
	piece skewed.txt zipf 0 --objects 5000
	piece loop.txt loop 100000
	"$WHET" library build "${3:-cache}" --trace skewed.txt,loop.txt --capacity 500 \
		--candidates 1 --tune 0 -o lib >/dev/null 2>&1
	jq '.instances |= (to_entries | map(.key as $i | .value |
		.policy = $ARGS.positional[$i] | .searched = (.policy | endswith(".c")) |
		.members[].gains[-2:] = [1, 0]))' lib/library.json --args "$1" "$2" >edited
	mv edited lib/library.json
}

test_a_library_follows_joined_workloads_and_beats_its_policies() {
	local guardrail

	library_of often.c mru
	cache_policy lib/often.c 'return c->count - 1.0 / (c->now + 2);'
	piece again.txt zipf 200000 --objects 5000 --seed 2
	cat skewed.txt loop.txt again.txt >joined.txt
	for guardrail in lru off; do
		exits 0 "${EVAL[@]}" --trace joined.txt --policy lib,lib/often.c,mru,lru -j \
			--guardrail $guardrail
		holds '[.results[].metrics.misses] | .[0] < (.[1:] | min)'
		holds '.results[0] | .start == "lib/often.c" and .unmatched == []'
		holds '.results[1] | has("switches") | not'
	done
	holds '.results[0].switches | map([.from, .to, .reason, .instance, (.request / 20000 | floor)]) ==
		[["lib/often.c", "mru", "matched", 1, 1], ["mru", "lib/often.c", "matched", 0, 2]]'

	# Other traces, capacities and options change nothing.
	jq .results[0].switches out >alone
	exits 0 "${EVAL[@]}" --trace skewed.txt,joined.txt --capacity 50 --policy lru,lib/ -j \
		--guardrail off --warmup 50% --verbose
	holds "[.results[] | select(.policy == \"lib/\").switches] == [[], [], $(cat alone), $(cat alone)]"
	holds '.results[5] | .metrics.requests == 30000 and (.contents | length > 400 and length <= 500)'
	exits 0 "${EVAL[@]}" --trace joined.txt --policy lib --guardrail off
	has out '^lib on joined.txt starts with lib/often.c, and makes 2 switches$'
	has out '^[23][0-9]{4} +lib/often.c +mru +the workload is like instance 1$'
	exits 0 "${EVAL[@]}" --trace joined.txt --policy lib,lru --csv
	[ "$(wc -l <out)" -eq 3 ]
}

# Both keep a cacheful of the loop, so each leads on its own part of every lap.
test_policies_that_hit_in_turns_do_not_take_turns() {
	library_of density.c mru
	cp "$ROOT/templates/cache/seeds/density.c" lib
	piece hot.txt zipf 0 --objects 10000 --requests 50000 --seed 2
	piece laps.txt loop 0 --objects 10000 --requests 50000
	cat hot.txt laps.txt >joined.txt
	exits 0 "$WHET" eval cache --capacity 1000 --trace joined.txt --policy lib,lib/density.c \
		--guardrail clockpro -j
	holds '.results[0].switches == [] and .results[0].metrics == .results[1].metrics'
}

test_a_policy_starts_afresh_on_new_keys() {
	library_of lfu lfu
	piece again.txt zipf 200000 --objects 5000 --seed 2
	cat skewed.txt again.txt >joined.txt
	exits 0 "${EVAL[@]}" --trace skewed.txt,joined.txt --policy lib,lfu --guardrail lfu -j
	holds '.results[0].switches == [] and .results[0].metrics == .results[1].metrics'
	holds '.results[2].switches | length == 1 and (.[0] | .reason == "restart" and
		.request > 20000 and .request < 22000)'
	holds '.results[2].metrics.misses < 0.9 * .results[3].metrics.misses'
}

test_the_guardrail_contains_a_bad_policy() {
	library_of bad.c bad.c
	cache_policy lib/bad.c 'return -c->count;'
	exits 0 "${EVAL[@]}" --trace skewed.txt --policy lib,all -j
	# shellcheck disable=SC2016
	holds '.results[0] as $ours | $ours.switches[0].reason == "guardrail" and $ours.metrics.misses <
		1.05 * (.results[] | select(.policy == $ours.guardrail).metrics.misses)'
	exits 0 "${EVAL[@]}" --trace skewed.txt --policy lib,lib/bad.c,lru -j --guardrail off
	holds '[.results[].metrics.misses] | .[0] == .[1] and .[0] > 1.5 * .[2]'
}

test_what_matches_nothing_can_be_added() {
	local file

	library_of lru mru
	piece odd.txt random 300000
	cat skewed.txt odd.txt loop.txt >joined.txt
	exits 0 "${EVAL[@]}" --trace joined.txt --policy lib --save-unmatched new/ones -j
	holds '.results[0].unmatched | length == 1 and (.[0] |
		(.first - 20000 | fabs) <= 2500 and (.end - 40000 | fabs) <= 2500)'
	file=$(jq -r '.results[0].unmatched[0].file' out)
	"$WHET" trace convert "$file" -o saved.txt >/dev/null
	sed -n "$(jq -r '.results[0].unmatched[0] | "\(.first + 1),\(.end)p"' out)" joined.txt |
		cmp - saved.txt
	exits 0 "$WHET" library add lib --trace "$file" --candidates 1 --tune 0
	exits 0 "${EVAL[@]}" --trace joined.txt --policy lib -j
	holds '.results[0].unmatched == []'
}

test_queues_switch_too() {
	library_of clock.c mru queues
	cp "$ROOT/templates/queues/seeds/clock.c" lib
	exits 0 "$WHET" eval queues --trace loop.txt --capacity 500 --policy lib,lib/clock.c -j
	holds '.results[0].switches[0].from == "lib/clock.c"'
	holds '[.results[].metrics.misses] | .[0] < .[1] / 2'
	exits 2 "${EVAL[@]}" --trace loop.txt --policy lib
	has err 'lib is a library of the task queues, not of cache'
}

test_misuse_is_named() {
	local run=("${EVAL[@]}" --trace loop_large)

	cp -r "$ROOT/tests/data/library-format1" lib
	exits 2 "$WHET" eval cc --link 12mbit --policy lib
	has err 'lib is a library, and cc cannot switch'
	exits 2 "${run[@]}" --policy lib --guardrail belady
	has err 'belady knows the future'
	exits 2 "${run[@]}" --policy lib --guardrail lur
	has err '--guardrail: cache has no baseline "lur"'
	exits 2 "${run[@]}" --policy lru --guardrail off
	has err '--guardrail needs a library'
	touch file
	exits 2 "${run[@]}" --policy lib --save-unmatched file
	has err 'cannot write to the folder file'
	exits 0 "${run[@]}" --policy lib --ignore-size --objective byte-miss-ratio
	has err 'built for the objective miss-ratio'
	has err 'built without --ignore-size'
	echo 'double score(' >"$(echo lib/policies/*.c)"
	exits 1 "${run[@]}" --policy lib
	has err 'lib/policies/.*\.c'
}

run_tests
