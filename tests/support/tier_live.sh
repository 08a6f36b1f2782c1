# SPDX-License-Identifier: MIT
# shellcheck shell=bash disable=SC2034
# For guest tests of "whet tier". GUPS writes to the file "err", with whet.

MIB=$((1 << 20))
NODES=(--near "$NEAR_NODE" --far "$FAR_NODE")

# scale HOT-MIB: the limit holds one hot set, and not two. Keep it small: in a
# guest, each base page that moves may wait for the host to run another CPU.
scale() {
	HOT=$(($1 * MIB))
	LIMIT=$((HOT * 5 / 4))
	TIER=(tier -j "${NODES[@]}" --fast "$LIMIT")
	GUPS=("$BUILD/tests/workloads/gups" --size $((6 * HOT)) --hot "$HOT" --hot-share 99
		--move 100 --node "$NEAR_NODE")
}
scale 1

# Until a signal.
STEADY=(--period 0 --seconds 120 --every 0.25)
TO_STDERR=(bash -c 'exec "$@" >&2' -)

# told NAME: each value that GUPS has given for it.
told() {
	sed -n "s/^$1: //p" err
}

# await NAME: until GUPS has told it.
await() {
	until grep -qs "^$1: " err; do
		kill -0 "$whet" || fail "it ended: $(cat err)"
		sleep 0.1
	done
}

# start COMMAND...: in the background. Sets $whet, and $gups once it runs.
start() {
	"$@" >out 2>>err &
	whet=$!
	await start_node_bytes
	gups=$(told pid)
}

# ends STATUS: of the whet that start() began.
ends() {
	local status=0

	wait "$whet" || status=$?
	[ "$status" -eq "$1" ] || fail "whet exited $status, not $1: $(cat err)"
}

in_state() {
	local state

	read -r _ _ state _ <"/proc/$1/stat" && [[ $state == ["$2"] ]]
} 2>/dev/null

is_gone() {
	! in_state "$1" RSDTt
}

# near_bytes PID: of its anonymous memory, as the kernel reports them.
near_bytes() {
	awk -v field="N$NEAR_NODE=" '/ anon=/ && !/ file=/ {
		for (i = 3; i <= NF; i++)
			if (index($i, field) == 1)
				pages += substr($i, length(field) + 1)
	} END { print pages * 4096 }' "/proc/$1/numa_maps" 2>/dev/null || echo 0
}

# near_is PID -le|-ge BYTES
near_is() {
	test "$(near_bytes "$1")" "$2" "$3"
}

hot_pages_are_near() {
	told now_hot_percent | awk '{ last = $1 } END { exit last < 90 }'
}

# Stop whet, at a moment when it has not paused the program.
freeze_whet() {
	while kill -STOP "$whet"; do
		while in_state "$whet" RSD; do sleep 0.01; done
		in_state "$gups" t || return 0
		kill -CONT "$whet"
		sleep 0.05
	done
}

# Until GUPS ends. Were whet running, a sample could count both a page that is
# then demoted and the page that takes its place.
sample_near_tier() {
	until is_gone "$gups"; do
		freeze_whet
		near_bytes "$gups" >>samples
		kill -CONT "$whet" || break
		sleep 0.3
	done
}

# follows_the_hot_set WHET-COMMAND...: run GUPS under it, for two hot sets.
follows_the_hot_set() {
	local most

	# whet stands still while the table is filled, to show where that lands.
	mkfifo -m 666 go
	# shellcheck disable=SC2016
	"$@" -- bash -c 'echo "pid: $$"; read -r _ <go; exec "$@"' - \
		"${GUPS[@]}" --until 90 --timeout 60 --phases 2 >out 2>>err &
	whet=$!
	await pid
	gups=$(told pid)
	freeze_whet
	echo >go
	await start_node_bytes
	has err '^start_node_bytes: 0$'
	kill -CONT "$whet"

	sample_near_tier
	ends 0
	[ "$(told phase_hot_percent | awk '$1 >= 90' | wc -l)" -eq 2 ] ||
		fail "the hot pages did not arrive twice: $(cat err)"
	has err '^check: ok$'
	most=$(sort -n samples | tail -1)
	((most > 0 && most <= LIMIT)) || fail "the near tier held $most of $LIMIT bytes"
	holds ".status == 0 and .demoted > 0 and .placement.far_bytes >= 4 * $HOT and
		.placement.near_bytes > 0 and .placement.peak_near_bytes <= $LIMIT"
}

end_gups() {
	kill -TERM "$gups"
	eventually is_gone "$gups"
	has err '^check: ok$'
}

# whet leaves its command running, so a test that fails must end it.
kill_gups() {
	[ -z "${gups-}" ] || is_gone "$gups" || kill -KILL "$gups"
}
