#!/bin/bash
# SPDX-License-Identifier: MIT
# whet search for the tasks cache and queues.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

SEARCH=("$WHET" search cache --capacity 10% --tune 2)

test_a_search_is_a_function_of_its_seed() {
	local query='SELECT id, parent, origin, fate, source, score, metrics FROM candidates'

	"$WHET" trace generate loop+zipf --objects 400 --requests 6000 -o t.zst
	exits 0 "$WHET" search cache --trace t.zst --capacity 300 --candidates 24 --tune 3 \
		--jobs 1 -o one -j
	holds '.candidates == 24 and .verdict.held_out == ["t.zst, requests 4801 to 6000"]'
	# shellcheck disable=SC2016
	holds '.verdict | .baseline as $rival | (.baseline | test("belady") | not) and
		([.simulated[] | select(.policy == "best.c" or .policy == $rival).metrics.misses] as $m |
		 (1 - $m[0] / $m[1] - .gain | fabs) < 1e-9)'
	holds '.verdict | .headroom.gain > 0 and
		(.headroom.closed * .headroom.gain - .gain | fabs) < 1e-9'
	exits 0 "$WHET" search cache --trace t.zst --capacity 300 --candidates 24 --tune 3 \
		--jobs 3 -o three
	has out '^Headroom: belady'
	cmp one/best.c three/best.c
	cmp <(sqlite3 one/run.db "$query") <(sqlite3 three/run.db "$query")
}

test_the_winner_holds_on_another_trace() {
	sized_trace t.zst 30000
	exits 0 "${SEARCH[@]}" --trace t.zst --candidates 12 -o run -j
	holds '.verdict.outcome == "win"'
	"$WHET" trace generate zipf:4+loop+scan --objects 2000 --size 100 --max-size 10000 \
		--seed 9 -o other.zst
	exits 0 "$WHET" eval cache --trace other.zst --capacity 10% --policy run/best.c,all -j
	holds '[.results[] | select(.policy | test("belady") | not).metrics.misses] |
		.[0] < (.[1:] | min)'
}

test_held_out_requests_steer_nothing() {
	"$WHET" trace generate zipf --objects 500 --requests 4000 -o head.txt
	cat head.txt <(seq 1000) >a.txt
	cat head.txt <(seq 1000 | sed 's/.$//; s/^$/0/') >b.txt
	for name in a b; do
		exits 0 "$WHET" search cache --trace $name.txt --capacity 50 --candidates 16 --tune 3 \
			-o $name
	done
	cmp a/best.c b/best.c
	cmp <(sqlite3 a/run.db 'SELECT * FROM finalists') <(sqlite3 b/run.db 'SELECT * FROM finalists')
}

test_of_several_traces_the_last_is_held_out() {
	exits 0 "$WHET" search queues --trace loop_large,locality_shift,mixed_random --frames 64 \
		--candidates 3 --tune 0 -o run -j
	holds '.verdict.held_out == ["mixed_random, requests 1 to 20000"]'
}

test_a_search_can_be_held_to_a_mechanism() {
	sized_trace t.zst 2000
	exits 0 "${SEARCH[@]}" --trace t.zst --mechanism FullSort --candidates 30 -o full
	has full/best.c 'mechanism = FULL_SORT'
	[ "$(sqlite3 full/run.db "SELECT count(*) FROM candidates WHERE source LIKE '%= FULL_SORT%'")" -eq 30 ]
	exits 0 "${SEARCH[@]}" --trace t.zst --mechanism priority-queue --candidates 60 -o heap
	[ "$(sqlite3 heap/run.db "SELECT count(*) FROM candidates
		WHERE source LIKE '%mechanism%' OR source LIKE '%hit_density%'")" -eq 0 ]
}

test_a_search_can_spare_bytes() {
	sized_trace t.zst 10000
	for objective in miss-ratio byte-miss-ratio; do
		exits 0 "${SEARCH[@]}" --trace t.zst --objective $objective --candidates 8 -o $objective
	done
	exits 0 "$WHET" eval cache --trace t.zst --capacity 10% -j \
		--policy miss-ratio/best.c,byte-miss-ratio/best.c
	holds '[.results[].metrics] |
		.[0].miss_ratio < .[1].miss_ratio and .[0].byte_miss_ratio > .[1].byte_miss_ratio'
}

# Too few frames to sample the keys, and only the later requests show the loop.
test_a_long_part_keeps_its_latest_requests() {
	(yes 1 | head -n 700000 || true) >t.txt
	seq 0 1299999 | awk '{ print $1 % 12 }' >>t.txt
	exits 0 "$WHET" search queues --trace t.txt --frames 8 --candidates 1 --tune 0 -o run
	[ "$(sqlite3 run/run.db "SELECT json_extract(metrics, '$.misses') FROM candidates")" -gt 100000 ]
}

test_a_topology_is_searched_as_a_whole() {
	exits 0 "$WHET" search queues --trace loop_large --frames 64 --candidates 140 -o run -j
	holds '.verdict.simulated[0].metrics.miss_ratio < 0.45'
	sqlite3 run/run.db 'SELECT DISTINCT origin FROM candidates' >origins
	for origin in case choice setting entry; do
		has origins "^$origin$"
	done
}

test_a_trace_that_is_too_short_or_repeated_is_refused() {
	exits 2 "${SEARCH[@]}" --trace loop_large,loop_large -o run
	has err 'loop_large repeats loop_large'
	seq 20 >few.txt
	exits 2 "${SEARCH[@]}" --trace few.txt -o run
	has err 'few.txt: 20 requests are too few'
	[ ! -e run ]
}

test_traces_of_one_pattern_differ_by_their_keys_or_sizes() {
	local name offset size
	while read -r name offset size; do
		seq 400 | awk -v offset="$offset" -v size="$size" \
			'BEGIN { print "key,size" } { print $1 % 50 + offset "," size }' >"$name.csv"
	done <<-END
		first 0 10
		keys 100 10
		sizes 0 20
		copy 0 10
	END
	exits 2 "${SEARCH[@]}" --trace first.csv,keys.csv,sizes.csv,copy.csv -o run
	has err 'copy.csv repeats first.csv'
}

test_from_takes_the_names_of_seeds() {
	exits 0 "$WHET" search cache --trace loop_large --frames 16 --mechanism PriorityQueue \
		--from lru,seed:lfu,lru --candidates 6 --tune 0 -o run
	[ "$(sqlite3 run/run.db 'SELECT origin FROM candidates ORDER BY id LIMIT 2' | xargs)" = \
		'seed:lru seed:lfu' ]
	[ "$(sqlite3 run/run.db "SELECT count(*) FROM candidates WHERE origin = 'seed:lru'")" -eq 1 ]
}

run_tests
