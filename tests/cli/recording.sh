#!/bin/bash
# SPDX-License-Identifier: MIT
# Recordings as files: trace info, convert and generate.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

FORMAT1=$ROOT/tests/data/recording-format1.pages

# Of each row of a table, the window, the address and the count.
counts_in() {
	"$WHET" trace convert "$1" -o counts.csv >/dev/null
	tail -n +2 counts.csv | cut -d, -f1-3 | xargs
}

test_format_1_stays_readable() {
	exits 0 "$WHET" trace convert "$FORMAT1" -o read.csv
	diff - read.csv <<-EOF
		window,address,count,writes,duration_us,cpu_us,period,page_size,source
		0,0x10000,1,0,500000,400000,5003,65536,hardware
		0,0x20000,65535,300,500000,400000,5003,65536,hardware
		0,0x7f0000000000,0,0,500000,400000,5003,65536,hardware
		1,0x10000,256,,499000,1900000,0,65536,hardware
		1,0x20000,0,,499000,1900000,0,65536,hardware
		1,0x7f0000000000,7,,499000,1900000,0,65536,hardware
		3,0xffffffffffff0000,2,2,1,0,1,65536,hardware
	EOF
	exits 0 "$WHET" trace info "$FORMAT1" -j
	holds '.source == "hardware" and .page_size == 65536 and .windows == 4 and
		.footprint == 196608 and .command == "converted from samples.csv"'
}

test_any_packing_reads_the_same() {
	"$WHET" trace generate frontier --pages 200 -o a.pages -j | jq 'del(.file)' >wanted
	zstd -qdc a.pages >plain
	gzip -c a.pages >twice.gz
	for file in plain twice.gz; do
		"$WHET" trace info $file -j | jq 'del(.file)' | cmp - wanted
	done
	xz -c plain | "$WHET" trace info - -j | jq 'del(.file)' | cmp - wanted
}

test_damage_is_bad_input() {
	"$WHET" trace generate gups --pages 200 -o a.pages >/dev/null
	head -c 3000 a.pages >cut.pages
	zstd -qdc a.pages | head -c 3000 >short.pages || true
	cat a.pages a.pages >joined.pages
	seq 100 >other.pages
	: >empty.pages
	for case in cut:truncated 'short:window [0-9]+: it is cut short' 'joined:more data' \
		'other:not a recording' 'empty:is empty'; do
		exits 2 "$WHET" trace info "${case%%:*}.pages"
		has err "${case#*:}.*; "
		exits 2 "$WHET" eval tier --trace "${case%%:*}.pages" --fast 25% --policy arms
		has err "${case#*:}.*; "
		exits 2 "$WHET" search tier --trace "${case%%:*}.pages" --fast 25% -o run
		has err "${case#*:}.*; "
		exits 2 "$WHET" trace convert "${case%%:*}.pages" -o a.csv
		has err "${case#*:}.*; "
	done
	[ ! -e run ]
	[ ! -e a.csv ]
}

test_patterns_have_their_skew_and_drift() {
	# 90% on the hot tenth, and the rest evenly.
	exits 0 "$WHET" trace generate gups -o a.pages -j
	holds '(.eighth_share - 0.9125 | fabs) < 0.005 and .drift < 0.01 and
		(.quarter_share - 0.925 | fabs) < 0.005 and .windows == 120 and .pages == 4096'
	exits 0 "$WHET" trace generate moving-gups --move-every 5s --moved 100% -o a.pages -j
	holds '.eighth_share > 0.9 and .drift > 0.8'
	# The 512th harmonic number over the 4096th.
	exits 0 "$WHET" trace generate zipf-pages --alpha 1 --samples 50 --duration 10s -o a.pages -j
	holds '(.eighth_share - 0.766 | fabs) < 0.005 and .drift < 0.01'
	exits 0 "$WHET" trace generate frontier -o a.pages -j
	holds '.eighth_share > 0.7 and .drift > 0.2'
	# Few samples of even heat must not pass for skew.
	exits 0 "$WHET" trace generate gups --hot-accesses 0% --samples 0.2 -o a.pages -j
	holds '(.eighth_share - 0.125 | fabs) < 0.01'
}

test_generated_counts_are_seeded_and_poisson() {
	for mean in 3 80; do
		"$WHET" trace generate gups --hot-accesses 0% --samples $mean --duration 2s -o a.csv
		awk -F, -v wanted=$mean 'NR > 1 { n++; sum += $3; squares += $3 * $3 }
			END { mean = sum / n; variance = squares / n - mean * mean
				exit (mean / wanted - 1) ^ 2 > 0.0004 || (variance / wanted - 1) ^ 2 > 0.0025 }' a.csv
	done
	for name in 1a 1b 2a; do
		"$WHET" trace generate zipf-pages --pages 99 --seed ${name%?} -o $name.csv
	done
	cmp 1a.csv 1b.csv
	exits 1 cmp 1a.csv 2a.csv
}

test_generate_refuses_what_makes_no_sense() {
	exits 2 "$WHET" trace generate gups --alpha 2 -o a.pages
	has err 'does not apply to the kind gups'
	exits 2 "$WHET" trace generate gups --page-size 2MB -o a.pages
	has err 'not a power of two'
	exits 2 "$WHET" trace generate gups --pages 60000000 --duration 5000m -o a.pages
	has err "half of this machine's memory"
	exits 3 "$WHET" trace generate gups -o /dev/full
	has err 'No space left'
	[ ! -e a.pages ]
}

test_a_table_comes_back_unchanged() {
	"$WHET" trace generate frontier --pages 50 --duration 5s -o a.csv
	(head -1 a.csv && tail -n +2 a.csv | sort -t, -k3) | gzip >sorted.csv.gz
	"$WHET" trace convert sorted.csv.gz -o b.rec
	"$WHET" trace convert b.rec -o b.csv
	cmp a.csv b.csv
}

# It must not pass for the requests of a cache.
test_a_table_from_a_spreadsheet_is_still_known() {
	"$WHET" trace generate frontier --pages 50 --duration 5s -o a.csv -j | jq .counts >counts
	(printf '\xef\xbb\xbfA title\n' && sed '1s/.*/\U&/; s/,/;/g; s/$/\r/' a.csv) >saved.csv
	exits 0 "$WHET" trace convert saved.csv -o b.csv
	cmp a.csv b.csv
	exits 0 "$WHET" trace info saved.csv -j
	holds ".format == \"recording\" and .counts == $(cat counts)"
}

test_samples_from_another_tool() {
	printf '%s\r\n' '# by a tool' 'Time (ms);Addr;tid' '7000,5;0x3fff;1' '7100;12288;1' \
		'8200;0x1000;2' >samples.csv
	exits 0 "$WHET" trace convert samples.csv --page-size 4KiB --period 97 -o a.pages
	has err 'each row counts as one sample.*ignored: tid$'
	[ "$(counts_in a.pages)" = '0,0x3000,2 1,0x3000,0 2,0x1000,1 2,0x3000,0' ]
	has counts.csv ',97,4096,hardware$'
}

test_large_counts_keep_their_ratio() {
	printf 'window,address,count\n5,0,200000\n5,4194304,400\n' >big.csv
	exits 0 "$WHET" trace convert big.csv --period 10 -o a.pages
	[ "$(counts_in a.pages)" = '0,0x0,50000 0,0x400000,100' ]
	has counts.csv ',40,2097152,hardware$'
}

test_a_bad_table_names_its_line() {
	while IFS=' ' read -r rows cause; do
		tr / '\n' <<<"$rows" >bad.csv
		exits 2 "$WHET" trace convert bad.csv -o a.pages
		has err "$cause"
	done <<-'EOF'
		0,0x1000,1 no line names the columns
		window,address no row follows
		window,address/0,1/0,7f00a000 bad.csv:3: the address is "7f00a000"
		window,address/0,1.4E+14 bad.csv:2: the address
		window,address,count/0,1,-1 bad.csv:2: the count
		window,address,count/0,1,1,000 bad.csv:2: the row has 4 cells
		window,address,count,writes/0,1,1,2 bad.csv:2: the writes
		window,address,count,samples/0,1,1,2 bad.csv:1: .*only one column
		window,address,page_size/0,1,4096/0,1,8192 bad.csv:3: the page_size
		window,address,count/0,1,0 every count is 0
		time,address/0,1/5000000000,1 name the unit of time
	EOF
	[ ! -e a.pages ]
}

run_tests
