#!/bin/bash
# SPDX-License-Identifier: MIT
# whet library: build, pick, add and list.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

QUICK=(--candidates 8 --tune 0)
BUILD=("$WHET" library build cache --capacity 10% "${QUICK[@]}")

# generate FILE KIND [OPTION...]
generate() {
	"$WHET" trace generate "$2" --requests 3000 --objects 600 "${@:3}" -o "$1" >/dev/null
}

two_kinds() {
	local seed

	for seed in 1 2 3; do
		generate skewed$seed.csv zipf --size 100 --max-size 10000 --seed $seed
		generate loop$seed.csv loop --objects $((500 + 50 * seed))
	done
}

stored_library() {
	cp -r "$ROOT/tests/data/library-format1" lib
}

# refuses FILTER MESSAGE: of library.json, as that jq filter leaves it.
refuses() {
	jq "$1" "$ROOT/tests/data/library-format1/library.json" >lib/library.json
	exits 2 "$WHET" library list lib
	has err "$2"
}

test_each_kind_gets_what_wins_on_its_other_members() {
	local rival

	two_kinds
	exits 0 "${BUILD[@]}" --trace "skewed1.csv,loop1.csv,$PWD/skewed2.csv,loop2.csv" -o lib -j
	holds '.instances | map(.members) == [["skewed1.csv", "skewed2.csv"], ["loop1.csv", "loop2.csv"]]'
	holds '.instances | map(.searched) == [true, false] and all(.judges == 1)'
	holds '.instances[1] | .policy == .baseline and .gain <= 0'
	mv out built

	exits 0 "$WHET" library pick lib --trace skewed3.csv -j
	holds ".new == false and .distance > 0 and .policy == $(jq .instances[0].policy built)"
	exits 0 "$WHET" eval cache --trace skewed2.csv --capacity 10% --policy "$(jq -r .policy out),all" -j
	rival=$(jq .instances[0].baseline built)
	holds "[.results[1:][] | select(.policy | test(\"belady\") | not)] | max_by(.score).policy == $rival"
	holds "1 - .results[0].metrics.misses / (.results[] | select(.policy == $rival).metrics.misses) -
		$(jq .instances[0].gain built) | fabs < 1e-5"
	exits 0 "$WHET" library pick lib --trace loop3.csv
	has out '^loop3.csv belongs to instance 1'

	exits 0 "${BUILD[@]}" --trace skewed1.csv,loop1.csv,skewed2.csv,loop2.csv --jobs 2 -o again
	diff -r -x runs lib again
	if command -v git >/dev/null; then
		git -C lib init -q
		[ "$(git -C lib ls-files -o --exclude-standard | grep -vc '^policies/')" -eq 2 ]
	fi
}

test_what_has_no_locality_is_new() {
	local kind

	stored_library
	for kind in scan random; do
		generate t.csv $kind --size 100 --max-size 10000
		exits 0 "$WHET" library pick -j lib --trace t.csv
		holds '.new and .distance > .radius and .added == 0'
	done
	# It has no end, so only its start can have been read.
	exits 0 "$WHET" library pick lib --trace <(seq inf)
	has out ' is new: '
	exits 2 "$WHET" library pick lib --trace <(seq inf) --search
	has err 'is a pipe'
}

test_additions_wait_for_each_other_and_change_nothing_else() {
	stored_library
	generate scan.csv scan
	generate hot.csv hot-set
	"$WHET" library add lib --trace hot.csv "${QUICK[@]}" >hot.out 2>&1 &
	exits 0 "$WHET" library pick lib --trace scan.csv --search "${QUICK[@]}" -j
	holds '.added == 1 and (.new | not) and .nearest == "scan.csv" and (.searched | not)'
	wait $!
	exits 0 "$WHET" library add lib --trace hot.csv -j
	has err 'hot.csv is in the library already'
	holds '.added == 0 and (.instances[2:] | map(.members[]) | sort) == ["hot.csv", "scan.csv"]'
	diff <(jq '.instances |= .[:2]' lib/library.json) <(jq . "$ROOT/tests/data/library-format1/library.json")
	has lib/report.html '4 instances for 6 workloads'
	exits 2 "$WHET" library add lib --trace loop_large --objective byte-miss-ratio
	has err 'is for the objective miss-ratio'
}

test_a_workload_counts_once_and_its_start_is_not_it() {
	seq 100 >start
	{ seq 100; seq 400 | sed 's/.*/5/'; } >whole
	exits 0 "${BUILD[@]}" --trace start,start -o "new shelf/lib" -j
	holds '.instances | map(.members) == [["start"]]'
	exits 0 "$WHET" library add "new shelf/lib" --trace whole "${QUICK[@]}" -j
	holds '.added == 1'
	exits 0 "$WHET" library add "new shelf/lib" --trace whole,start "${QUICK[@]}" -j
	holds '.added == 0'
	exits 0 "$WHET" library pick "new shelf/lib" --trace whole -j
	holds '.nearest == "whole"'
}

test_another_capacity_is_warned_of() {
	stored_library
	exits 0 "$WHET" library pick lib --trace loop_large --capacity 50%
	has err 'built with --capacity 10%'
	exits 0 "$WHET" library pick lib --trace loop_large --capacity 10%
	[ ! -s err ]
}

test_a_killed_addition_leaves_the_library_and_goes_on() {
	local add=("$WHET" library add lib --trace t.csv --candidates 200 --tune 0 --jobs 1 -j)

	stored_library
	generate t.csv hot-set --requests 1000
	"${add[@]}" >killed 2>&1 &
	eventually compgen -G 'lib/runs/*/0/best.c'
	kill -KILL $!
	wait $! || true
	diff -r -x runs lib "$ROOT/tests/data/library-format1"
	exits 0 "${add[@]}"
	holds '.added == 1 and (.instances | length) == 3'
	[ "$(find lib/runs -name run.db | wc -l)" -eq 1 ]
	sqlite3 lib/runs/*/0/run.db "SELECT value FROM facts WHERE key = 'result'" >out
	holds '.candidates == 200 and .resumed_from > 0'
}

test_links_are_told_by_their_conditions_too() {
	exits 0 "$WHET" library build cc --link 2mbit,2.2mbit --duration 2s "${QUICK[@]}" -o lib -j
	holds '.instances | length == 1 and .[0].judges == 1'
	exits 0 "$WHET" library pick lib --link 2.5mbit -j
	holds '(.new | not) and .nearest == "2.2mbit"'
	exits 0 "$WHET" library pick lib --link 2mbit --rtt 400ms -j
	holds .new
	"$WHET" trace generate cellular --rate 2mbit --duration 1m -o lte >/dev/null
	exits 0 "$WHET" library pick lib --link lte -j
	holds .new
}

test_recordings_are_told_by_their_skew() {
	local pages=("$WHET" trace generate --pages 200 --duration 10s)

	"${pages[@]}" gups -o a.pages >/dev/null
	"${pages[@]}" gups --seed 2 -o b.pages >/dev/null
	"${pages[@]}" gups --hot-accesses 15% -o flat.pages >/dev/null
	exits 0 "$WHET" library build tier --trace a.pages --fast 25% "${QUICK[@]}" -o lib -j
	holds '.instances | length == 1 and .[0].judges == 0'
	exits 0 "$WHET" library pick lib --trace b.pages -j
	holds '.new | not'
	exits 0 "$WHET" eval tier --trace b.pages --fast 25% --policy "$(jq -r .policy out)"
	exits 0 "$WHET" library pick lib --trace flat.pages --fast 50% -j
	holds .new
	has err 'built with --fast 25%'
	exits 2 "$WHET" library pick lib --trace flat.pages --fast lots
}

test_a_users_task_moves_with_its_library() {
	mkdir -p old/tasks old/shelf
	cp -r "$ROOT/templates/skeleton_value" old/tasks/t
	sed -i 's/^shifting = 100/&\nalike = 101\nrestless = 3/' old/tasks/t/task.ini
	exits 0 "$WHET" library build old/tasks/t --clusters 2 "${QUICK[@]}" -o old/shelf/lib -j
	holds '.task == "../../tasks/t" and
		(.instances | map(.members)) == [["shifting", "alike"], ["restless"]]'
	mv old new
	exits 0 "$WHET" library pick new/shelf/lib --trace restless -j
	holds '.instance == 1 and .distance == 0'
	exits 0 "$WHET" eval new/tasks/t --policy "$(jq -r .policy out)"
}

test_mistakes_leave_nothing() {
	two_kinds
	seq 50 >short
	exits 2 "${BUILD[@]}" --trace loop1.csv,loop1.csv --clusters 2 -o lib
	has err 'more than the number of distinct workloads, 1'
	exits 2 "${BUILD[@]}" --trace loop1.csv,short -o lib
	has err 'short: 50 requests are too few'
	exits 2 "${BUILD[@]}" --trace loop1.csv --time soon -o lib
	exits 2 "$WHET" library build cache --trace loop1.csv -o lib
	has err 'capacity is missing'
	exits 2 "$WHET" library build cc --link 12mbit --on kernel -o lib
	exits 3 env PATH=/nowhere "${BUILD[@]}" --trace loop1.csv --executor slurm -o lib
	[ ! -e lib ]
	exits 2 "${BUILD[@]}" --trace loop1.csv -o .
	has err 'is not empty'
	exits 2 "$WHET" library pick . --trace loop1.csv
	has err 'is no library'
	stored_library
	exits 2 "${BUILD[@]}" --trace loop1.csv -o lib
	has err 'is a library already'
	exits 2 "$WHET" library pick lib --trace loop1.csv,loop2.csv
	exits 2 "$WHET" report lib -o lib/library.json
	diff -r lib "$ROOT/tests/data/library-format1"
}

test_format_1_is_read_however_it_was_saved_or_refused_clearly() {
	stored_library
	exits 0 "$WHET" library list lib -j
	holds '.instances | map(.searched) == [true, false] and (.[0].policy | test("^lib/policies/"))'
	mv out clean
	sed -i 's/$/\r/; 1s/^/\xef\xbb\xbf/' lib/library.json
	exits 0 "$WHET" library list lib/ -j
	cmp clean out
	sed -i '5i<<<<<<< HEAD' lib/library.json
	exits 2 "$WHET" library list lib
	has err 'library.json:5: a merge conflict'
	sed -i '5s/.*/oops/' lib/library.json
	exits 2 "$WHET" library list lib
	has err 'library.json:5: this is not JSON'

	refuses '.format = 2' 'has format 2.*newer whet'
	refuses '[.]' 'format must be a number'
	refuses '.spreads[3] = 0' 'spreads must be above 0'
	refuses '.instances = []' 'instances must be a list of 1'
	refuses '.instances[1].members[0].gains = [0]' 'instances\[1\].members\[0\].scores and gains'
	refuses '.instances[0].members[1].glimpses[0].values += [1, 2]' 'values must be'
	refuses '.instances[0].policy = "../p.c"' 'a file within the library'
	refuses '.instances[0].policy = "gone.c"' 'lib/gone.c, the policy of instance 0: No such file'
	jq '.features[0] = "other"' "$ROOT/tests/data/library-format1/library.json" >lib/library.json
	exits 2 "$WHET" library pick lib --trace loop_large
	has err 'other features'
}

test_frames_and_capacity_replace_each_other() {
	stored_library
	exits 2 "$WHET" library pick lib --trace loop_large --capacity lots
	has err 'capacity: cannot use "lots"'
	exits 2 "$WHET" library pick lib --trace loop_large --capacity 8 --frames 8
	generate scan.csv stride
	exits 0 "$WHET" library add lib --trace scan.csv --frames 16 --candidates 1 --tune 0 -j
	has err 'built with --capacity 10%, .* no account of --frames 16'
	holds '.added == 1'
	# A library of frames goes on ignoring sizes.
	jq '.options = {frames: ["16"]}' "$ROOT/tests/data/library-format1/library.json" >lib/library.json
	generate sized.csv zipf --size 100 --max-size 10000
	"$WHET" library pick lib --trace sized.csv -j >kept
	exits 0 "$WHET" library pick lib --trace sized.csv --capacity 32 -j
	cmp kept out
}

run_tests
