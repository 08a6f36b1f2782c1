#!/bin/bash
# SPDX-License-Identifier: MIT
# whet load, status and unload, with live flows in a private namespace.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

NAME=whet_t$$
OTHER=whet_u$$
DEFAULT=/proc/sys/net/ipv4/tcp_congestion_control

holder_is_inside() {
	[ "$(readlink "/proc/$1/ns/net")" != "$(readlink /proc/self/ns/net)" ]
}

# Sets "inside" to a command that enters a new namespace, whose default is reno.
set_up() {
	need_root
	unshare --net sleep 600 &
	eventually holder_is_inside $!
	inside=(nsenter "--net=/proc/$!/ns/net")
	"${inside[@]}" ip link set lo up mtu 1500
	"${inside[@]}" sh -c "echo reno >$DEFAULT"
	policy five.c 'return 5 * c->mss;'
	policy seven.c 'return 7 * c->mss;'
}

clean_up() {
	"$WHET" unload $NAME >/dev/null 2>&1 || true
	"$WHET" unload $OTHER >/dev/null 2>&1 || true
}

default_is() {
	[ "$("${inside[@]}" cat $DEFAULT)" = "$1" ] || fail "the default is not $1"
}

is_listening() {
	"${inside[@]}" ss -Hltn "sport = :$1" | grep -q .
}

# start_flow PORT [iperf3 options]
start_flow() {
	local port=$1

	shift
	"${inside[@]}" iperf3 -s -1 -B 127.0.0.1 -p "$port" >/dev/null &
	eventually is_listening "$port"
	"${inside[@]}" iperf3 -c 127.0.0.1 -p "$port" -t 120 "$@" >/dev/null &
}

# window_is PORT CONDITION: of the flow to PORT that has sent the most.
window_is() {
	"${inside[@]}" ss -HOtin "dport = :$1" |
		sed -n 's/.* cwnd:\([0-9]*\) .*bytes_acked:\([0-9]*\) .*/\2 \1/p' |
		sort -n | awk "END { exit !(\$1 > 1000000 && \$2 $2) }"
}

is_registered() {
	grep -qw "$1" /proc/sys/net/ipv4/tcp_available_congestion_control
}

test_load_replace_and_unload_under_live_flows() {
	set_up
	exits 0 "${inside[@]}" "$WHET" load five.c --name $NAME
	has err 'fails the utilization gate'
	default_is reno
	start_flow 5201 -C $NAME
	eventually window_is 5201 '== 5'

	exits 0 "$WHET" load seven.c --name $NAME -j
	holds '.replaced'
	start_flow 5202 -C $NAME
	eventually window_is 5202 '== 7'
	window_is 5201 '== 5'
	exits 0 "$WHET" status -j
	holds "[.policies[] | select(.name == \"$NAME\") | {via, default, replaced_versions, cgroups}] ==
		[{via: \"struct-ops\", default: false, replaced_versions: 1, cgroups: []}]"

	exits 0 "$WHET" unload $NAME
	exits 1 is_registered $NAME
	eventually window_is 5201 '> 10'
	eventually window_is 5202 '> 10'
	exits 0 "$WHET" status -j
	holds "all(.policies[]; .name != \"$NAME\")"
	exits 2 "$WHET" unload $NAME
}

test_a_failed_gate_bars_the_default_unless_forced() {
	set_up
	exits 1 "${inside[@]}" "$WHET" load five.c --name $NAME --default
	has err 'add --force'
	exits 1 is_registered $NAME
	exits 0 "${inside[@]}" "$WHET" load "$ROOT/templates/cc/seeds/target.c" \
		--name $NAME --default
	default_is $NAME
}

test_the_default_is_renewed_and_put_back() {
	local host

	host=$(cat $DEFAULT)
	set_up
	exits 0 "${inside[@]}" "$WHET" load five.c --name $NAME --default --force
	default_is $NAME
	# From outside the namespace, and without --default.
	exits 0 "$WHET" load seven.c --name $NAME
	start_flow 5201
	eventually window_is 5201 '== 7'
	exits 0 "$WHET" unload $NAME
	default_is reno
	eventually window_is 5201 '> 10'
	[ "$(cat $DEFAULT)" = "$host" ]
}

test_defaults_unwind_in_any_order() {
	set_up
	exits 0 "${inside[@]}" "$WHET" load five.c --name $NAME --default --force
	exits 0 "${inside[@]}" "$WHET" load seven.c --name $OTHER --default --force
	exits 0 "${inside[@]}" "$WHET" load five.c --name $NAME --default --force
	exits 0 "${inside[@]}" "$WHET" load seven.c --name $OTHER --default --force
	exits 0 "$WHET" unload $NAME
	default_is $OTHER
	exits 0 "$WHET" unload $OTHER
	default_is reno
	[ ! -s err ]
}

test_what_cannot_load_replaces_nothing() {
	set_up
	exits 2 "$WHET" load five.c --name reno
	has err 'that whet did not load'
	exits 2 "$WHET" unload reno
	exits 0 "$WHET" load five.c --name $NAME
	policy bad.c 'while (1);'
	exits 1 "$WHET" load bad.c --name $NAME
	is_registered $NAME
}

test_an_idle_application_does_not_grow_the_window() {
	set_up
	policy greedy.c 'return c->cwnd + c->acked;'
	exits 0 "$WHET" load greedy.c --name $NAME
	start_flow 5201 -C $NAME -b 8M -l 1000
	eventually window_is 5201 '<= 20'
}

run_tests
