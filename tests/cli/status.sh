#!/bin/bash
# SPDX-License-Identifier: MIT
# whet status and the watchdog, with live flows in private namespaces.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

NAME=whet_s$$
PLAIN=whet_p$$
WATCHED=whet_w$$
WAITING=whet_c$$
TCP_FLOW=$(dirname "$WHET")/tests/tools/tcp_flow

clean_up() {
	local name

	for name in $NAME $PLAIN $WATCHED $WAITING; do
		"$WHET" unload "$name" >/dev/null 2>&1 || true
	done
}

# start_flow ALGORITHM QUEUE-BYTES: in a namespace of its own, at 8 Mbit/s.
start_flow() {
	# shellcheck disable=SC2016
	unshare --net bash -ec 'ip link set lo up mtu 1500
		tc qdisc add dev lo root tbf rate 8mbit burst 3k limit "$2"
		exec "$0" connecting "$1"' "$TCP_FLOW" "$@" >/dev/null &
}

# is NAME FILTER
is() {
	"$WHET" status -j >out && jq -e ".policies[] | select(.name == \"$1\") | $2" out >/dev/null
}

becomes() {
	eventually is "$@" || fail "$(cat out)"
}

# object NAME BODY
object() {
	policy "$1.c" "$2"
	"$WHET" emit "$1.c" --format bpf-object --name $PLAIN -o "$1.o" -j | jq -r .source_hash >"$1.hash"
}

test_a_flood_trips_the_watchdog_at_its_share() {
	local flooded

	need_root
	# It floods only where the queue is too short for it.
	object flood 'return 60 * c->mss;'
	bpftool struct_ops register flood.o
	exits 0 "$WHET" load flood.o --name $NAME --watchdog 60%
	exits 0 "$WHET" load flood.o --name $WATCHED --watchdog off
	exits 0 "$WHET" load flood.o --name $WAITING --confirm-within 10m
	start_flow $NAME 1m
	start_flow $PLAIN 1m
	becomes $NAME '.segments_sent > 100'
	becomes $PLAIN '.segments_sent > 100'
	start_flow $NAME 15k
	start_flow $PLAIN 15k
	flooded=$!
	start_flow $WATCHED 15k
	start_flow $WAITING 15k

	becomes $PLAIN '.watchdog | .state == "tripped" and .fault == "loss" and
		(.reason | test("1 of 2 flows.*heavy loss")) and (.tripped_at - now | fabs) < 600'
	becomes $NAME '.watchdog.harmed_flows == {stall: 0, loss: 1} and .overrides_by.fallback > 0'
	is $NAME '.watchdog.state == "armed" and .watchdog.share == 0.6 and .retransmissions > 0'
	becomes $WATCHED '.watchdog.harmed_flows.loss == 1'
	is $WATCHED '.watchdog.state == "off" and .overrides_by.fallback == 0 and .overrides_by.loss_limit > 0'
	exits 0 "$WHET" status
	has out 'watchdog tripped at .*heavy loss'
	exits 0 "$WHET" status --format prometheus
	has out "^whet_watchdog_tripped\\{name=\"$PLAIN\"\\} 1$"
	becomes $WAITING '.watchdog.state == "tripped"'
	exits 0 "$WHET" confirm $WAITING
	has err 'watchdog .* has tripped'

	exits 0 "$WHET" load flood.o --name $PLAIN
	is $PLAIN '.watchdog.state == "armed" and .watchdog.harmed_flows.loss == 0'
	# Not a byte was lost in the change.
	kill $flooded
	wait $flooded
}

test_flows_are_counted_in_every_namespace() {
	local hash

	need_root
	object two 'return 2 * c->mss;'
	hash=$(<two.hash)
	exits 0 "$WHET" load two.o --name $NAME --watchdog off
	is $NAME ".source_hash == \"$hash\" and .flows == 0 and .rtt_ms == null and .decisions == 0"
	start_flow $NAME 1m
	start_flow $NAME 1m
	becomes $NAME '.flows == 2 and .segments_sent > 100 and .rtt_ms > 0.1 and
		.overrides_by.floor > 10 and .overrides <= .decisions'
	holds '.others | .flows >= 2 and any(.algorithms[]; .name == "reno" and .flows >= 2)'

	object nine 'return 9 * c->mss;'
	exits 0 "$WHET" load nine.o --name $NAME
	is $NAME ".source_hash != \"$hash\" and .replaced_versions == 1 and .replaced_sockets == 2"
	exits 0 "$WHET" status --format text
	has out "^$NAME +struct-ops +$(<nine.hash) +no +armed +2 "
	has out '^reno +\(other\) +[0-9]'
	has out 'replaced code: 2 sockets'
	exits 0 "$WHET" status --format prometheus
	has out "^whet_flows\\{name=\"$NAME\",kind=\"policy\"\\} 2$"
	has out "^whet_replaced_sockets\\{name=\"$NAME\"\\} 2$"
	exits 1 grep -vE '^(# (HELP|TYPE) .+|whet_[a-z_]+\{([a-z_]+="[^"]*",?)+\} [0-9.e+-]+)$' <<<"$(<out)"
}

test_an_object_of_the_previous_release_still_runs() {
	local object=$ROOT/tests/data/cc-control1.bpf.o

	need_root
	exits 2 "$WHET" load "$object" --name $NAME --watchdog 50%
	has err 'from a release without a watchdog'
	exits 0 "$WHET" load "$object" --name $NAME
	start_flow $NAME 1m
	becomes $NAME '.flows == 1 and .source_hash == null and .watchdog == {state: "absent"}'
	exits 0 "$WHET" status --format json
	holds "any(.policies[]; .name == \"$NAME\")"
	exits 0 "$WHET" unload $NAME
}

test_bad_options_are_refused() {
	local share

	exits 2 "$WHET" status --format xml
	exits 2 "$WHET" status -j --format prometheus
	for share in 0% 101% on; do
		exits 2 "$WHET" load missing.c --name $NAME --watchdog $share
		has err 'neither off nor a share'
	done
}

run_tests
