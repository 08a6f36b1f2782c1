#!/bin/bash
# SPDX-License-Identifier: MIT
# The programs in tests/workloads, at small sizes.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

WORKLOADS=$(dirname "$WHET")/tests/workloads

figure() {
	sed -n "s/^$1: //p" out
}

# follows_seed FIGURE COMMAND...
follows_seed() {
	local name=$1 first

	shift
	exits 0 "$@" --seed 1
	has out '^check: ok$'
	first=$(figure "$name")
	exits 0 "$@" --seed 1
	[ "$(figure "$name")" = "$first" ]
	exits 0 "$@" --seed 2
	[ "$(figure "$name")" != "$first" ]
}

test_gups_does_its_work() {
	exits 0 "$WORKLOADS/gups" --size 4MiB --threads 2 --updates 81920 --period 0
	[ "$(figure updates) $(figure moves) $(figure check)" = '81920 0 ok' ]
	exits 0 "$WORKLOADS/gups" --size 4MiB --period 20ms --phases 3
	[ "$(figure moves) $(figure check)" = '2 ok' ]
}

test_gups_tells_where_its_pages_are() {
	exits 0 "$WORKLOADS/gups" --size 4MiB --node 1023 --until 90 --timeout 50ms --phases 1
	[ "$(figure phase_hot_percent) $(figure phase_node_bytes)" = '0.0 0' ]
	[ "$(cat /sys/devices/system/node/has_memory)" = 0 ] || return 0
	exits 0 "$WORKLOADS/gups" --size 4MiB --node 0 --until 90 --timeout 1000 --phases 1
	[ "$(figure phase_hot_percent) $(figure phase_node_bytes)" = '100.0 4194304' ]
}

test_gups_notices_a_changed_word() {
	local table status=0

	[ "$(id -u)" -eq 0 ] || skip_without root
	"$WORKLOADS/gups" --size 64MiB --hot-share 100 --node 0 --period 0 --seconds 60 >out &
	eventually grep -q '^phase: 1' out
	# The table's mapping may have merged with a thread's stack: aim at its middle.
	table=$(awk '/^[0-9a-f]+-/ { split($1, range, "-") }
		/^Rss:/ && $2 >= 65536 { print range[1] }' "/proc/$!/smaps")
	head -c 64 /dev/zero | dd of="/proc/$!/mem" seek=$((0x$table + (32 << 20))) \
		oflag=seek_bytes conv=notrunc status=none
	kill $!
	wait $! || status=$?
	[ "$status $(figure check)" = '1 FAILED' ]
}

test_pagerank() {
	follows_seed residual "$WORKLOADS/pagerank" --scale 12 --trials 1
}

test_bc() {
	follows_seed centrality "$WORKLOADS/bc" --scale 12 --trials 1
}

test_tpcc() {
	follows_seed committed "$WORKLOADS/tpcc" --items 1000 --customers 30 --transactions 1500
	has out '^goodput: [1-9]'
	has out '^p99_latency_us: [1-9]'
}

test_redis_leaves_nothing() {
	command -v redis-server >/dev/null || skip_without redis
	mkdir tmp
	TMPDIR=$PWD/tmp exits 0 "$ROOT/tests/workloads/redis" --keys 1000 --requests 2000
	[ "$(figure requests) $(figure check)" = '2000 ok' ]
	rmdir tmp
	exits 1 pgrep -f "unixsocket:$PWD/"
}

test_bad_options() {
	exits 2 "$WORKLOADS/gups" --size 1MiB --hot 2MiB
	exits 2 "$WORKLOADS/bc" --scale many
	has err 'takes a number from 10 to 31'
	exits 2 "$ROOT/tests/workloads/redis" --keys
}

run_tests
