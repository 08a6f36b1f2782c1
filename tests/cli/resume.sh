#!/bin/bash
# SPDX-License-Identifier: MIT
# Runs that are killed, resumed, replayed and split into islands.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

SEARCH=("$WHET" search cache --trace t.csv --capacity 10% --tune 1)

query() {
	sqlite3 -cmd '.timeout 10000' "$1/run.db" "$2"
}

same_search() {
	local rows='SELECT * FROM candidates; SELECT * FROM finalists'

	cmp "$1/best.c" "$2/best.c"
	cmp <(query "$1" "$rows") <(query "$2" "$rows")
}

has_generation() {
	[ "$(query "$1" 'SELECT count(*) FROM generations' 2>/dev/null)" -ge "${2:-1}" ] 2>/dev/null
}

# kill_often RUN COUNT MOST_MS COMMAND...: starts the run, and resumes it until it ends.
kill_often() {
	local run=$1 count=$2 most=$3 i

	shift 3
	RANDOM=${WHET_TEST_SEED:-7}
	"$@" -o "$run" >/dev/null 2>&1 &
	eventually query "$run" 'SELECT 1 FROM options' >/dev/null 2>&1
	for ((i = 0; i < count; i++)); do
		sleep "$(printf '%de-3' $((RANDOM % most)))"
		kill -KILL $! 2>/dev/null || true
		wait $! || [ $? -eq 137 ]
		"$WHET" search --resume "$run" --jobs $((i % 3 + 1)) >/dev/null 2>&1 &
	done
	wait $!
}

test_a_search_killed_at_20_moments_ends_as_one_left_alone() {
	local began=${EPOCHREALTIME/./} took

	sized_trace t.csv 2000
	exits 0 "${SEARCH[@]}" --candidates 200 -o alone
	took=$(((${EPOCHREALTIME/./} - began) / 1000))
	kill_often killed 20 $((took / 5)) "${SEARCH[@]}" --candidates 200
	same_search alone killed
	[ "$(query killed 'PRAGMA integrity_check')" = ok ]
}

test_cc_is_resumed_from_elsewhere_after_ctrl_c() {
	local search=("$WHET" search cc --link link --duration 1s --verdict sim --tune 1 --candidates 50)

	measures_the_machine
	"$WHET" trace generate --rate 2mbit --duration 10s -o link
	exits 0 "${search[@]}" -o alone
	"${search[@]}" -o stopped -j >out &
	eventually has_generation stopped
	kill -INT $!
	wait $!
	holds '.stopped_by == "interrupt" and .candidates < 50'
	mkdir elsewhere
	(cd elsewhere && "$WHET" search --resume ../stopped -j) >out
	holds '.run == "../stopped" and .resumed_from >= 7 and .resumed_from < 50 and .candidates == 50'
	same_search alone stopped
}

test_a_finished_run_stands_until_it_gets_a_new_limit() {
	measures_the_machine
	sized_trace t.csv 2000
	exits 0 "${SEARCH[@]}" --candidates 8 -o run
	cp run/best.c before.c
	exits 0 "${SEARCH[@]}" --candidates 8 --resume run -j
	holds '.candidates == 8 and .resumed_from == 8 and .verdict.baseline'
	has err 'has reached its limit'
	cmp before.c run/best.c
	exits 0 "$WHET" search --resume run --candidates 20 -j
	holds '.candidates == 20 and .resumed_from == 8'
	[ "$(query run 'SELECT sum(chosen) FROM finalists')" -eq 1 ]
	mkdir moved
	mv run t.csv moved
	cd moved
	exits 0 "$WHET" search --resume run --time 3s -j
	holds '.stopped_by == "time" and .candidates > 20'
}

test_what_would_spoil_a_run_is_refused() {
	sized_trace t.csv 2000
	"${SEARCH[@]}" --time 10m -o run >/dev/null 2>&1 &
	eventually has_generation run
	exits 2 "$WHET" search --resume run
	has err "in use by another search \(process $!\)"
	exits 2 "${SEARCH[@]}" -o run
	has err 'exists already.*--resume'
	kill -KILL $!
	wait $! || true
	query run .dump >before

	exits 2 "$WHET" search cache --resume run --capacity 20%
	has err 'capacity is not as the run has it'
	exits 2 "$WHET" search --resume run --seed 2
	exits 2 "$WHET" search cc --resume run
	exits 2 "$WHET" search --resume run --time soon
	exits 2 "$WHET" search --resume run --llm nobody
	sed -i '$s/^./9/; 5s/^./7/' t.csv
	exits 2 "$WHET" search --resume run
	has err 't.csv has changed since the run began'
	exits 2 "$WHET" search --replay run -o again
	[ ! -e again ]
	rm t.csv
	exits 2 "$WHET" search --resume run
	has err 't.csv, an input of the run'
	query run .dump | cmp before -
}

test_what_is_no_run_is_refused() {
	exits 2 "$WHET" search --resume nowhere
	mkdir empty text newer
	exits 2 "$WHET" search --resume empty
	has err 'holds no run'
	seq 1000 >text/run.db
	exits 2 "$WHET" search --resume text
	has err 'not a run of whet'
	query newer 'PRAGMA application_id = 0x77686574; PRAGMA user_version = 99'
	exits 2 "$WHET" search --resume newer
	has err 'use a newer whet'
}

test_a_run_of_format_1_goes_on() {
	local old='SELECT * FROM candidates WHERE id < 40'

	sized_trace web.zst 2000
	mkdir run
	sqlite3 run/run.db <"$ROOT/tests/data/cache-format1.sql"
	query run "$old" >before
	exits 2 "$WHET" search --replay run -o again
	exits 0 "$WHET" search --resume run -j
	holds '.candidates == 40 and .verdict.baseline'
	exits 0 "$WHET" search --resume run --candidates 70 -j
	holds '.resumed_from == 40 and .candidates == 70'
	[ "$(query run 'PRAGMA user_version')" -eq 2 ]
	[ "$(query run "SELECT count(*) FROM candidates WHERE origin = 'stored:' || parent")" -gt 0 ]
	query run "$old" | cmp before -
}

test_a_full_disk_loses_no_generation() {
	unshare -m true 2>/dev/null || skip_without root
	sized_trace t.csv 2000
	exits 0 "${SEARCH[@]}" --candidates 200 -o alone
	mkdir disk
	export -f exits fail
	# shellcheck disable=SC2016 # for the inner shell
	unshare -m bash -ec 'mount -t tmpfs -o size=200k none disk
		exits 3 "$@" -o disk/run
		mv err full
		mount -o remount,size=10m disk
		exits 0 "$1" search --resume disk/run -j
		cp -r disk/run run' - "${SEARCH[@]}" --candidates 200
	has full 'disk is full.*--resume'
	holds '.resumed_from > 0 and .resumed_from < 200'
	same_search alone run
}

test_a_run_that_the_clock_cut_short_is_replayed() {
	sized_trace t.csv 4000
	exits 0 "${SEARCH[@]}" --time 1200ms -o run
	exits 0 "$WHET" search --replay run --jobs 1 -o again -j
	holds '.stopped_by == "replay"'
	! grep strays err || false
	same_search run again

	query run "UPDATE candidates SET source = 'other' WHERE id = 3"
	exits 0 "$WHET" search --replay run -o astray
	has err 'strays from the recording at candidate 3'
}

test_islands_are_merged_into_one_run() {
	sized_trace t.csv 2000
	exits 0 "${SEARCH[@]}" --candidates 61 --islands 3 -o run -j
	holds '.candidates == 61 and .verdict.baseline'
	[ "$(query run 'SELECT count(*), max(id) FROM candidates')" = '61|60' ]
	[ "$(query run 'SELECT count(DISTINCT island) FROM generations')" -eq 3 ]
	[ "$(query run 'SELECT count(*) FROM candidates WHERE parent NOT IN
		(SELECT id FROM candidates WHERE fate = "admitted")')" -eq 0 ]
	# Held-out data is used once, and each island goes its own way.
	[ -z "$(query run/islands/1 "SELECT 1 FROM facts WHERE key = 'result'")" ]
	[ "$(query run/islands/1 'SELECT source FROM candidates')" != \
		"$(query run/islands/2 'SELECT source FROM candidates')" ]

	exits 0 "$WHET" search --resume run --candidates 75 -j
	holds '.candidates == 75 and .resumed_from == 61'
	cmp <(query run 'SELECT * FROM inputs') <(query run/islands/2 'SELECT * FROM inputs')
	exits 2 "$WHET" search --replay run -o again
	exits 0 "$WHET" search --replay run/islands/1 -o again -j
	holds '.candidates == 25 and .verdict.baseline'
	exits 2 "${SEARCH[@]}" --candidates 2 --islands 3 -o few
	[ ! -e few ]
}

run_tests
