#!/bin/bash
# SPDX-License-Identifier: MIT
# The module's cwnd hook, and struct_ops beside it, under live flows.
# shellcheck source=tests/support/guest.sh
. "$(dirname "$0")/../support/guest.sh"

DEFAULT=/proc/sys/net/ipv4/tcp_congestion_control
NAMES=/sys/module/whet/cwnd
PINS=/sys/fs/bpf/whet

# hooked NAME WINDOW [RATE [SETTINGS]]: NAME.o, for the module, answers these.
hooked() {
	policy "$1.c" "return $2;"
	[ -z "${3-}" ] || echo "s64 pacing_rate(const struct cc_ctx *c) { return $3; }" >>"$1.c"
	echo "${4-}" >>"$1.c"
	"$WHET" emit "$1.c" --format bpf-object --via module -o "$1.o"
}

prepare() {
	# One acknowledgement that Reno answers leaves this at 9 for good.
	local latch='c->cwnd > 7 * c->mss ? 9 * c->mss : 7 * c->mss'
	local standing='(c->standing_us ? 6 : 9) * c->mss'

	hooked five '5 * c->mss'
	hooked seven '7 * c->mss'
	hooked latch0 "$latch" 50000000
	hooked latch1 "$latch" 60000000
	hooked paced '100 * c->mss' 800000
	hooked least S64_MIN S64_MIN
	hooked most S64_MAX S64_MAX
	hooked strict "$standing" '' 'const s64 empty_queue_us = 500;'
	hooked lax "$standing" '' 'const s64 empty_queue_us = 50000;'
	hooked history '(c->past_cwnd[c->round % 10] && c->mean_delivery_rate ? 11 : 5) * c->mss'
	"$WHET" emit five.c --format bpf-object -o ops.o
	"$WHET" emit least.c --format bpf-object -o stalling_ops.o
	cp "$ROOT/tests/data/cc-control1-hook.bpf.o" former_hooked.o

	# By hand, with settings and writes that no policy can have.
	"$WHET" emit seven.c --format bpf-c --via module -o - | sed -E '
		s/^(#define WHET_SETTING_(rate_rounds|empty_queue_us)) .*/\1 0x7fffffffffffffffLL/
		s/^(#define WHET_SETTING_min_rtt_window_ms) .*/\1 -1LL/
		s/^(#define WHET_READS_mean_delivery_rate) .*/\1 1/
		s/ decide\(call\)\);/& call->ctx.mss = call->ctx.cwnd = 0;/' >wild.bpf.c
	has wild.bpf.c 'call->ctx.mss = '
	has wild.bpf.c 'rate_rounds 0x7f'
	clang-19 --target=bpf -O2 -g -c wild.bpf.c -o wild.o
}

holder_is_inside() {
	[ "$(readlink "/proc/$1/ns/net")" != "$(readlink /proc/self/ns/net)" ]
}

# Sets "inside" to a command that enters a new namespace, with a 10 ms round trip.
set_up() {
	insmod "$MODULE"
	unshare --net sleep 600 &
	eventually holder_is_inside $!
	inside=(nsenter "--net=/proc/$!/ns/net")
	"${inside[@]}" ip link set lo up mtu 1500 gso_max_segs 1
	echo 4096 16384 400000 | "${inside[@]}" tee /proc/sys/net/ipv4/tcp_wmem >/dev/null
	shape delay 5ms rate 20mbit
}

shape() {
	"${inside[@]}" tc qdisc replace dev lo root netem "$@"
}

clean_up() {
	local name

	! is_registered ops || "$WHET" unload ops >/dev/null
	[ -e $NAMES ] || return 0
	for name in $(<$NAMES/names); do
		"$WHET" unload "$name" >/dev/null
	done
	eventually rmmod whet 2>/dev/null
}

# load OBJECT NAME [options]
load() {
	exits 0 "$WHET" load "$PREPARED/$1.o" --name "${@:2}"
}

# start_flow LOG connecting|accepted [ALGORITHM]
start_flow() {
	"${inside[@]}" "$BUILD/tests/tools/tcp_flow" "${@:2}" >"$1" &
	echo $! >"$1.pid"
}

# Fails unless every byte arrived intact.
finish_flow() {
	kill "$(<"$1.pid")"
	wait "$(<"$1.pid")"
}

# lately LOG CONDITION: true in each of the flow's last five reports.
lately() {
	tail -n 5 "$1" | awk "{ window = \$1; rate = \$2; bytes = \$3; name = \$5 }
		bytes > 50000 && ($2) { count++ } END { exit count != 5 }"
}

settles() {
	eventually lately "$@" || fail "$(tail -n 5 "$1")"
}

is_registered() {
	grep -qwF "$1" /proc/sys/net/ipv4/tcp_available_congestion_control
}

default_is() {
	[ "$("${inside[@]}" cat $DEFAULT)" = "$1" ] || fail "the default is not $1"
}

test_the_module_loads() {
	insmod "$MODULE"
	is_registered whet.hook
	exits 0 "$WHET" status -j
	holds '.policies == []'
}

test_a_window_follows_the_attached_policy() {
	set_up
	exits 0 "$WHET" load "$PREPARED/five.c" --name lte --via module -j
	holds '.via == "module" and .replaced == false and (.gates | length) == 5'
	start_flow client connecting lte
	start_flow server accepted lte
	settles client 'window == 5 && name == "lte"'
	settles server 'window == 5 && name == "lte"'
	load history lte -j
	holds .replaced
	settles client 'window == 11'
	settles server 'window == 11'
	exits 0 "$WHET" status -j
	holds '.policies | length == 1 and (.[0] | .name == "lte" and .via == "module" and
		.default == false and .replaced_versions == 0 and .flows == 2 and .decisions > 0)'
	finish_flow client
	finish_flow server
}

test_pacing_and_settings_follow_it_too() {
	set_up
	load paced lte
	start_flow flow connecting lte
	settles flow 'rate == 800000 && bytes > 1000000'
	# Unpaced, this link carries three times as much.
	awk 'NR == 1 { start = $4 } END { exit $3 / ($4 - start) > 1000 }' flow
	shape delay 15ms rate 20mbit
	load strict lte
	settles flow 'window == 6'
	load lax lte
	settles flow 'window == 9'
}

test_100_swaps_under_traffic_break_no_connection() {
	local flow

	set_up
	load five lte
	start_flow client connecting lte
	start_flow server accepted lte
	settles client 'window == 5'
	settles server 'window == 5'
	for swap in {1..100}; do
		load latch$((swap % 2)) lte
	done
	[ "$(ls $PINS)" = lte ]
	for flow in client server; do
		settles $flow 'window == 7 && rate == 50000000'
		awk '$2 != last { changes++ } { last = $2 } END { exit changes < 20 }' $flow
	done

	# The latch does show a gap, where there is one.
	rm $PINS/lte
	settles client 'window > 9'
	load latch0 lte
	settles client 'window == 9'
	finish_flow client
	finish_flow server
}

test_detaching_falls_back_to_reno() {
	set_up
	load five lte
	start_flow flow connecting lte
	settles flow 'window == 5'
	exits 0 "$WHET" unload lte
	exits 1 is_registered lte
	[ ! -e $PINS ]
	settles flow 'window > 30'
	shape delay 5ms rate 20mbit loss 5%
	settles flow 'window < 15'
	shape delay 5ms rate 20mbit
	finish_flow flow
	exits 2 "$WHET" unload lte
}

# The mean window after start-up, and how often it fell.
sawtooth() {
	awk '$3 > 500000 { sum += $1; count++; falls += $1 < last; last = $1 }
		END { print sum / count, falls }' "$1"
}

test_with_nothing_attached_it_is_reno() {
	set_up
	shape delay 5ms loss 1%
	start_flow ours connecting whet.hook
	start_flow linux connecting reno
	# Each meets some 35 losses.
	settles ours 'bytes > 5000000'
	settles linux 'bytes > 5000000'
	finish_flow ours
	finish_flow linux
	echo "$(sawtooth ours) $(sawtooth linux)" | tee /dev/stderr |
		awk '{ exit !($1 > $3 / 2 && $1 < $3 * 2 && $2 >= 5) }'
}

test_extreme_answers_are_clamped() {
	set_up
	load least lte --watchdog off
	start_flow flow connecting lte
	settles flow 'window == 4 && rate > 10000 && rate < 1000000'
	load most lte
	# The send buffer holds under 300 packets.
	settles flow 'window > 50 && rate == 2 ^ 36'
	load wild lte
	settles flow 'window == 7'
	finish_flow flow
	awk '$1 > 600 { exit 1 }' flow
}

test_the_watchdog_stops_a_stall_on_both_routes() {
	set_up
	load least lte
	load stalling_ops ops
	load former_hooked former
	shape delay 25ms
	start_flow unwatched connecting former
	start_flow hooked connecting lte
	settles hooked 'window > 10'
	exits 0 "$WHET" status -j
	holds '[.policies[].watchdog | .state, .fault] == ["tripped", "stall", "armed", null, "absent", null]'
	load seven lte
	settles hooked 'window == 7'

	# Only now: beside a flow on Reno there is a queue, which excuses a stall.
	start_flow direct connecting ops
	settles direct 'window > 10'
	settles unwatched 'window == 5'
	exits 0 "$WHET" status -j
	holds '.policies[] | select(.name == "ops").watchdog | .state == "tripped" and .fault == "stall"'
	load ops ops
	exits 0 "$WHET" status -j
	holds '[.policies[] | [.watchdog.state, .replaced_sockets]] == [["absent", 0], ["armed", 0], ["armed", 1]]'
	finish_flow direct
	exits 0 "$WHET" unload ops
}

test_struct_ops_carries_a_flow_beside_two_hooked_names() {
	set_up
	load ops ops
	load seven a.b
	load history a_b
	start_flow first accepted ops
	start_flow second accepted a.b
	start_flow third accepted a_b
	settles first 'window == 5 && name == "ops"'
	settles second 'window == 7'
	settles third 'window == 11'
	exits 0 "$WHET" status -j
	holds '[.policies[] | [.name, .via]] == [["ops", "struct-ops"], ["a.b", "module"], ["a_b", "module"]]'

	exits 2 "$WHET" load "$PREPARED/five.o" --name ops
	has err 'ops is loaded --via struct-ops'
	exits 2 "$WHET" load "$PREPARED/ops.o" --name a.b
	has err 'a.b is loaded --via module'
	exits 2 "$WHET" load "$PREPARED/five.o" --name reno
	has err 'that whet did not load'
	exits 0 "$WHET" unload a_b
	settles third 'window > 11'
	settles second 'window == 7'
	finish_flow first
	exits 0 "$WHET" unload ops
}

test_a_displaced_default_comes_back() {
	set_up
	default_is cubic
	exits 0 "${inside[@]}" "$WHET" load "$PREPARED/five.o" --name lte --default --force
	default_is lte
	load seven lte
	start_flow flow accepted
	settles flow 'window == 7 && name == "lte"'
	exits 0 "$WHET" unload lte
	default_is cubic
}

test_eval_runs_through_the_module_and_leaves_nothing() {
	insmod "$MODULE"
	# The trials run at once under one name, and each must get its own policy.
	exits 0 "$WHET" eval cc --link 6mbit --rtt 100ms --duration 2s --on kernel --via module \
		--emulator builtin --policy "$PREPARED/five.c,$PREPARED/history.c" -j
	# 5 and 11 packets a round trip are at most 0.6 and 1.32 Mbit/s.
	holds '[.results[].metrics.throughput_mbps] | .[0] > 0.2 and .[0] < 0.8 and
		.[1] > .[0] and .[1] < 1.5'
	[ ! -e $PINS ]
	[ -z "$(<$NAMES/names)" ]
	eventually rmmod whet 2>/dev/null
}

# A flow's state is in one of these caches.
slab_objects() {
	awk '/^kmalloc.*-1k / { count += $2 } END { print count }' /proc/slabinfo
}

test_flows_give_their_memory_back() {
	local before

	insmod "$MODULE"
	before=$(slab_objects)
	"$BUILD/tests/tools/tcp_flow" brief whet.hook
	# A leak on any one of the three ways out would be 200.
	(($(slab_objects) - before < 100)) || fail "$before objects became $(slab_objects)"
}

test_rmmod_waits_for_policies_and_flows() {
	set_up
	load five lte
	exits 1 rmmod whet
	start_flow flow connecting lte
	settles flow 'window == 5'
	exits 0 "$WHET" unload lte
	exits 1 rmmod whet
	finish_flow flow
	eventually rmmod whet 2>/dev/null
	exits 1 is_registered whet.hook
}

test_loads_at_once_leave_one_policy() {
	local pid pids=()

	insmod "$MODULE"
	for _ in {1..6}; do
		"$WHET" load "$PREPARED/five.o" --name lte &
		pids+=($!)
	done
	for pid in "${pids[@]}"; do
		wait "$pid"
	done
	exits 0 "$WHET" status -j
	holds '[.policies[].name] == ["lte"]'
	exits 0 "$WHET" unload lte
	[ ! -s err ]
	eventually rmmod whet 2>/dev/null
}

test_a_lost_pin_or_file_system_is_explained() {
	local hidden=(unshare --mount bash -c 'umount /sys/fs/bpf && exec "$@"' -)

	insmod "$MODULE"
	exits 3 "${hidden[@]}" "$WHET" load "$PREPARED/five.o" --name lte
	has err 'mount -t bpf bpf /sys/fs/bpf'
	exits 1 is_registered lte
	load five lte
	rm $PINS/lte
	eventually status_warns
	exits 0 "$WHET" unload lte
	exits 1 is_registered lte
}

status_warns() {
	"$WHET" status 2>&1 | grep "nothing is attached to the module's lte"
}

test_names_are_checked_and_limited() {
	local name

	insmod "$MODULE"
	for name in '' 'a b' a/b é sixteen_letters_ reno whet.hook; do
		! echo "$name" >$NAMES/add || fail "the module took \"$name\""
	done
	! echo reno >$NAMES/remove || fail "the module removed reno"
	for name in fifteen_chars{10..21}; do
		echo "$name" >$NAMES/add
	done
	exits 3 "$WHET" load "$PREPARED/five.o" --name lte
	has err 'has 12 names, which is its limit.* fifteen_chars21$'
	is_registered fifteen_chars21
	rmmod whet
	exits 1 is_registered fifteen_chars21
}

run_tests
