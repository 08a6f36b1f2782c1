#!/bin/bash
# SPDX-License-Identifier: MIT
# The example tasks: baselines on inputs whose answer is known, readers, searches.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

# measure TASK TRACE POLICIES
measure() {
	exits 0 "$WHET" eval "$ROOT/templates/$1" --trace "$2" --policy "$3" -j
}

# near INDEX METRIC VALUE [TOLERANCE]
near() {
	holds ".results[$1].metrics.$2 - ($3) | fabs < ${4:-0.0001}"
}

# reads_alike TASK BASELINE FILE...
reads_alike() {
	measure "$1" "$(IFS=, && echo "${*:3}")" "$2"
	holds "[.results[].metrics] | length == $(($# - 2)) and (unique | length) == 1"
}

# refuses TASK BASELINE TEXT MESSAGE
refuses() {
	printf '%b' "$3" >bad.csv
	exits 2 "$WHET" eval "$ROOT/templates/$1" --trace bad.csv --policy "$2"
	has err "bad.csv$4"
}

# repeat COUNT LINE
repeat() {
	seq "$1" | sed "s/.*/$2/"
}

test_governors_on_one_job() {
	echo 0,10 >job.csv
	measure cpufreq job.csv performance,powersave,ondemand
	near 0 energy 1
	near 0 delay_ms 0
	# A transition, then 50 ms at a tenth of the power.
	near 1 delay_ms 40.05
	near 1 energy 0.5005
	# One sampling period at a fifth of the speed, and two transitions.
	near 2 delay_ms 8.06
}

test_schedutil_keeps_headroom() {
	# 975 MHz of work, which 1200 would serve. A quarter more needs 1500.
	seq 0 4 20000 | sed 's/$/,1.3/' >steady.csv
	measure cpufreq steady.csv schedutil
	near 0 energy '(0.7875 * 0.7875 * 1.5 + 0.3 * 0.7875) * 2 / 3.96' 0.005
}

test_seeds_match_the_governors() {
	local seeds=$ROOT/templates/cpufreq/seeds

	measure cpufreq browser "ondemand,$seeds/sampled.c,schedutil,$seeds/headroom.c"
	holds '[.results[].metrics] | .[0] == .[1] and .[2] == .[3] and .[0] != .[2]'
}

test_cpufreq_reader() {
	printf '0,1.5\n7,12\n30,2\n' >clean.csv
	printf '\xef\xbb\xbf# mine\r\nWork (ms);Time (ms)\r\n1,5;100\r\n\r\n"12";107\r\n2;130' >saved.csv
	printf 'A title\n  time_ms  work_ms\n  0   1.5\n  7   12\n 30   2\n' >aligned.txt
	reads_alike cpufreq ondemand clean.csv saved.csv aligned.txt
	refuses cpufreq ondemand '0,1\n5,much\n' ':2: the work is "much"'
	refuses cpufreq ondemand '0;1\n5;1,234\n' ':2: the work is "1,234"'
	refuses cpufreq ondemand 'time_ms,work_ms\n#N/A,1\n5,1\n' ':2: the time is "#N/A"'
	refuses cpufreq ondemand '5,1\n0,1\n' ':2: the time goes back'
	refuses cpufreq ondemand '0,1\n5\n' ':2: the work is missing'
	refuses cpufreq ondemand '0,1\n5,1,2\n' ':2: 3 cells'
	refuses cpufreq ondemand 'seconds,load\n0,1\n' ':1: unknown columns'
	refuses cpufreq ondemand '0,1\n1e9,1\n' ':2: over an hour'
	refuses cpufreq ondemand '0,0\n' ': no row has any work'
}

test_hpa_tolerates_a_tenth() {
	{ repeat 5 1390 && repeat 5 1500; } >small.txt
	{ repeat 5 1390 && repeat 5 1600; } >large.txt
	measure autoscale small.txt,large.txt hpa-70
	near 0 pods '10 * 20 / (5 * 13.9 + 5 * 15)'
	near 1 pods '(6 * 20 + 4 * 23) / (5 * 13.9 + 5 * 16)'
}

test_hpa_shrinks_after_five_minutes() {
	{ repeat 10 1390 && repeat 30 340; } >drop.txt
	measure autoscale drop.txt hpa-70
	near 0 pods '(30 * 20 + 10 * 5) / (10 * 13.9 + 30 * 3.4)'
}

test_hpa_doubles_at_most_and_pods_start_late() {
	{ echo 1390 && repeat 9 13900; } >jump.txt
	measure autoscale jump.txt hpa-70
	near 0 pods '(20 + 20 + 40 + 80 + 160 + 5 * 199) / (13.9 + 9 * 139)'
	# The first 160 pods are wanted after the fourth step, and serve in the ninth.
	near 0 slow '(7 + (-25 * 21 / 160 | exp)) / 9.1' 0.001
}

# Python has its own copy of the struct.
test_autoscale_passes_each_feature() {
	local wanted=(load 8 earlier_load 4 short_average 5.6 long_average 4.2 deviation 0.2
		peak 8 ready 6 replicas 9 since_up 0 since_down 1) tests=

	tests=$(printf 'fabs(c->%s - %s) < 0.001 && ' "${wanted[@]}")
	printf '#include <whet/autoscale.h>\ndouble replicas(const struct autoscale_ctx *c)\n{\n%s\n}\n' \
		"return $tests c->slow == 1 ? 100 : 9;" >probe.c
	printf '400\n800\n800\n' >rates.txt
	measure autoscale rates.txt probe.c
	near 0 pods '(6 + 9 + 100) / 20'
}

test_autoscale_reader() {
	printf '1000.5\n1000.5\n3000\n2000\n' >clean.txt
	printf '\xef\xbb\xbf# mine\r\nRate;Time\r\n1000,5;60\r\n\r\n"3000";90\r\n2000;105' >saved.csv
	printf 'time,rps\n' >dated.csv
	printf '2024-05-01T10:00:%s\n' 00Z,1000.5 30Z,2500 35Z,3500 45Z,2000 >>dated.csv
	printf '17145576%s\n' 00000,1000.5 30000,3000 45000,2000 >epoch_ms.csv
	reads_alike autoscale hpa-70 clean.txt saved.csv dated.csv epoch_ms.csv
	refuses autoscale hpa-70 'time_ms,requests\n0,1\n15000,1\n' ':1: the time is headed "time_ms"'
	refuses autoscale hpa-70 '0,1\n15,NaN\n' ':2: the rate is "NaN"'
	refuses autoscale hpa-70 '0,1\nTotal,1\n' ':2: the time is "Total"'
	refuses autoscale hpa-70 '15,1\n0,1\n' ':2: the time does not rise'
	refuses autoscale hpa-70 '0,1\n15\n' ':2: 1 of 2 cells'
	refuses autoscale hpa-70 'a,b,c\n0,1,2\n' ':1: unknown columns'
	refuses autoscale hpa-70 '0,1\n1e9,1\n' ':2: over 90 days'
}

test_prefetchers_on_a_scan() {
	seq 1000 1999 >scan.txt
	measure prefetch scan.txt none,readahead,stride
	near 0 time 1
	near 1 miss_ratio 0.002
	# Windows of 4, 8 and 16 pages from page 1001, then 32 of 32.
	near 1 wasted '(1001 + 28 + 32 * 32 - 2000) / 1000'
	near 2 miss_ratio 0.003
	near 2 wasted 0.004
	# The third miss shares its seek with four pages. Each later page has its own.
	near 2 time '(3 * 110 + (40 + 997 * 110) / 4) / 110000'
}

test_prefetchers_on_other_patterns() {
	seq 10 10 4000 >strided.txt
	measure prefetch strided.txt readahead,stride
	near 0 time 1
	near 1 miss_ratio '2 / 400'
	# Read-ahead finds interleaved streams by what they leave in the cache.
	paste -d '\n' <(seq 1000 1499) <(seq 9000 9499) >two.txt
	measure prefetch two.txt readahead
	near 0 miss_ratio '6 / 1000'
	# LRU keeps a loop of 8,192 pages, and nothing of a longer one.
	{ seq 8192 && seq 8192; } >fits.txt
	{ seq 8193 && seq 8193; } >spills.txt
	measure prefetch fits.txt,spills.txt none
	near 0 miss_ratio 0.5
	near 1 miss_ratio 1
	measure prefetch spills.txt successor
	near 0 miss_ratio 0.5 0.02
}

test_prefetch_reader() {
	printf 'sector,size\n80,8192\n96,4096\n81,512\n800,4096\n' >clean.csv
	printf '\xef\xbb\xbfSize\tOffset\r\n8192\t40960\r\n4096\t49152\r\n512\t41472\r\n4096\t409600' >saved.tsv
	printf '80 16 0 0\n96 8 0 1\n81 1 0 2\n800 8 0 3\n' >arc.lis
	printf 'key,size\n80,8192\n96,4096\n81,512\n800,4096\n' >keyed.csv
	"$WHET" trace convert keyed.csv -o binary.oracleGeneral.zst
	reads_alike prefetch readahead clean.csv saved.tsv arc.lis keyed.csv binary.oracleGeneral.zst
	# Pages 10 and 11, 12, 10 again, and 100.
	near 0 miss_ratio '4 / 5'
	refuses prefetch none '1\n2.5\n' ':2: request 2 .*whole numbers'
	refuses prefetch none 'sector,size\n8,1e9\n' ':2: .*at most 64 MiB'
	refuses prefetch none 'sector,size\n-8,512\n' ':2: the address is "-8"'
	refuses prefetch none 'url,hits\n1,2\n' ':1: unknown columns'
	refuses prefetch none 'ab\0cd' ': neither text nor whole'
}

# searches TASK TRACE
searches() {
	exits 0 "$WHET" search "$ROOT/templates/$1" --trace "$2" --candidates 4 --tune 0 -o "$1" -j
	holds '.verdict.outcome | IN("win", "tie", "loss")'
	measure "$1" "$2" "$1/best.c"
}

test_tiny_searches() {
	searches cpufreq video
	searches prefetch files
	searches autoscale shop
}

run_tests
