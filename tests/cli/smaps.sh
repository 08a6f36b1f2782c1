#!/bin/bash
# SPDX-License-Identifier: MIT
# The source that needs no privilege: what it sees, and that programs bear it.
# shellcheck source-path=SCRIPTDIR
. "$(dirname "$0")/../support/lib.sh"
. "$(dirname "$0")/../support/stripes.sh"

AWKWARD=$PROGRAMS/workloads/awkward
RECORD=(trace record tier --source smaps -o rec)
KINDS=(heap heap-again arena arena-again malloc realloc mmap advised mprotect mremap bss)

record() {
	exits 0 "$WHET" "${RECORD[@]}" "$@"
}

# As record, but on a crowded machine a brief program may be seen too little.
watch() {
	"$WHET" "${RECORD[@]}" "$@" >out 2>err || has err 'too (soon|few) for a recording'
}

is_silent() {
	! grep -iE 'warning|error' err || fail "it complained"
}

# side_by_side FUNCTION WORD...: calls it with each, in a folder of that name.
side_by_side() {
	local word job jobs=()

	for word in "${@:2}"; do
		mkdir "$word"
		(cd "$word" && "$1" "$word") &
		jobs+=($!)
	done
	for job in "${jobs[@]}"; do
		wait "$job"
	done
}

test_every_kind_of_memory_is_resolved() {
	measures_the_machine
	record -- "$STRIPES" 1.5 8 "${KINDS[@]}"
	is_silent
	stripes_are ${#KINDS[@]} 'hot > 2 * cold'
}

# Unpaused, the upper half would be exposed for longer than the lower.
test_a_user_sees_no_bias_by_address() {
	measures_the_machine
	cp "$STRIPES" .
	exits 0 unprivileged_whet "${RECORD[@]}" -- ./stripes 1.5 48 heap arena
	is_silent
	stripes_are 2 'hot > 2 * cold && tilt > 0.9 && tilt < 1.1'
}

bear() {
	watch -- "$AWKWARD" "$1"
	is_silent
}

test_programs_do_not_notice_the_areas() {
	side_by_side bear remap map-much
}

test_programs_do_not_notice_the_pauses() {
	side_by_side bear signals events threads exec
}

test_a_script_keeps_its_own_preloads() {
	measures_the_machine
	cat >script <<-END
		grep -c libcap /proc/self/maps
		for fd in {3..64}; do eval "exec \$fd>&-"; done
		"$STRIPES" 1.5 32 malloc | cat
	END
	LD_PRELOAD=libcap.so.2 ASAN_OPTIONS=verify_asan_link_order=0 record -- bash script
	is_silent
	has out '^[1-9]$'
	stripes_are 1 'hot > 2 * cold'
}

run_redis() {
	record -- "$ROOT/tests/workloads/redis" --keys 30000 --requests 100000 --seconds 2
	has out '^check: ok$'
}

run_python3() {
	watch -- python3 -c '
import mmap, subprocess, time
shared, grown, end = mmap.mmap(-1, 1 << 22, mmap.MAP_PRIVATE), bytearray(), time.time() + 1.5
shared[-2:] = b"ok"
shared.resize(1 << 26)
for i in range(3000):
    grown += i.to_bytes(8, "big") * 1000
while time.time() < end:
    assert sum(grown[7::8000]) == sum(i % 256 for i in range(3000))
subprocess.run(["echo", "check:", shared[(1 << 22) - 2:1 << 22]], check=True)'
	has out '^check: ok$'
}

run_sqlite3() {
	watch -- sqlite3 :memory: \
		'CREATE TABLE t AS SELECT value AS n, randomblob(200) AS b FROM generate_series(1, 300000)' \
		'CREATE INDEX i ON t(b)' 'SELECT sum(n) FROM t' 'PRAGMA integrity_check'
	has out '^45000150000$'
	has out '^ok$'
}

run_program() {
	"run_$1"
	is_silent
}

test_real_programs_run_right() {
	side_by_side run_program redis python3 sqlite3
}

state_is() {
	grep -q "^State:.$2" "/proc/$1/status"
}

# Stops whet, and leaves it so if it was holding the program.
catch_pause() {
	for _ in {1..50}; do
		state_is "$2" t || continue
		kill -STOP "$1"
		eventually state_is "$1" T
		state_is "$2" t && return
		kill -CONT "$1"
	done
	return 1
}

test_the_program_outlives_whet_killed_in_a_pause() {
	local whet pid

	measures_the_machine
	# The last program starts when whet has gone.
	"$WHET" "${RECORD[@]}" -- sh -c "'$STRIPES' 600 64 mmap; '$STRIPES' 0 4 mremap" >out 2>err &
	whet=$!
	eventually grep -q mmap out
	read -r _ _ _ pid <out
	echo "$pid" >orphan
	eventually catch_pause "$whet" "$pid"
	kill -KILL "$whet"
	eventually state_is "$pid" R
	kill "$pid"
	rm orphan
	eventually grep -q '^check: ok$' out
	is_silent
}

clean_up() {
	[ ! -e orphan ] || kill -KILL "$(cat orphan)"
}

limit_static() {
	cc -static -O1 -D_GNU_SOURCE -I"$ROOT/userspace" -I"$ROOT/templates/include" \
		-o stripes "$ROOT/tests/workloads/stripes.c"
	record -- ./stripes 1.5 32 mmap
	has err 'is coarse.*static'
	stripes_are 1 'hot < 1.2 * cold && cold > 0'
}

limit_running() {
	local pid

	"$STRIPES" 600 32 mmap >ranges &
	pid=$!
	trap 'kill "$pid"' EXIT
	eventually test -s ranges
	record --pid "$pid" --duration 1s
	has err 'is coarse.*let whet start it'
	trap - EXIT
	kill "$pid"
}

limit_traced() {
	"$WHET" "${RECORD[@]}" -- "$AWKWARD" debug >out 2>err &
	eventually grep -q 'cannot pause process.*debugger' err
	kill -TERM $!
	wait $! || has err 'too (soon|few) for a recording'
}

meet_limit() {
	"limit_$1"
}

test_limits_are_told() {
	measures_the_machine
	side_by_side meet_limit static running traced
}

run_tests
