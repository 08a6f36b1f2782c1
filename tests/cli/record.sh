#!/bin/bash
# SPDX-License-Identifier: MIT
# whet trace record: how it treats the command, and the file.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

GUPS=$(dirname "$WHET")/tests/workloads/gups
# Faults without end, and says who it is.
# shellcheck disable=SC2016 # for the inner shell
BUSY='echo $$ >pid; while :; do printf -v text %2000000s; unset text; sleep 0.05; done'

record() {
	"$WHET" trace record tier -o a.pages "$@"
}

has_ended() {
	! grep -qs '^State:.[^Z]' "/proc/$(cat pid)/status"
}

clean_up() {
	[ ! -s pid ] || has_ended || kill -KILL "$(cat pid)"
}

no_file_was_made() {
	! compgen -G 'a.pages*'
}

test_a_daemon_under_a_script_is_recorded() {
	measures_the_machine
	# shellcheck disable=SC2016 # for the inner shell
	exits 0 record --duration 3s -j -- sh -c \
		'echo hello; (setsid "$0" --size 32MiB --seconds 60 & echo $! >pid); sleep 60' "$GUPS"
	holds '.status == 0 and .windows >= 2 and .footprint >= 32 * 1048576 and
		(.command | startswith("sh -c '\''echo hello;"))'
	has err '^hello$'
	has err "from the source $(jq -r .source out)"
	has_ended
}

test_ctrl_c_keeps_the_recording_and_ends_a_stubborn_command() {
	"$WHET" trace record tier -o 'a b' -- bash -c "trap 'touch asked' TERM
		(sleep 2; touch ready) & $BUSY" >out &
	eventually test -e ready
	kill -INT $!
	wait $!
	has out "^Next: whet search tier --trace 'a b'"
	[ -e asked ]
	has_ended
	exits 0 "$WHET" trace info 'a b'
}

test_the_command_outlives_whet() {
	"$WHET" trace record tier -o a.pages -- bash -c \
		'echo $$ >pid; until [ -e go ]; do sleep 0.05; done; touch alive' &
	eventually test -s pid
	kill -KILL $!
	wait $! || true
	touch go
	eventually test -e alive
	no_file_was_made
}

test_a_failure_is_kept_but_replaces_nothing() {
	measures_the_machine
	# shellcheck disable=SC2016 # for the inner shell
	local failing=(sh -c '"$0" --size 8MiB --seconds 2; exit 7' "$GUPS")

	echo precious >b.pages
	"$WHET" trace record tier -o b.pages -- "${failing[@]}" 2>second &
	exits 1 record -j -- "${failing[@]}"
	holds '.status == 7 and .windows >= 2 and (.error | test("status 7; a.pages holds"))'
	exits 1 wait $!
	has second 'status 7; b.pages is as it was'
	has b.pages '^precious$'
}

test_an_empty_recording_is_no_success() {
	measures_the_machine
	exits 1 record -- true
	has err 'ended too soon'
	exits 1 record -- sh -c 'kill -SEGV $$'
	has err 'status 139 \(Segmentation fault\); a.pages was not written'
	exits 1 record -- sh -c 'sleep 60 & echo $! >pid'
	has err "left process $(cat pid) running"
	exits 1 record -- sleep 1.6
	has err 'was not written'
	no_file_was_made
}

test_bad_usage_is_refused_before_the_command_starts() {
	while IFS="|" read -r words cause; do
		read -ra words <<<"$words"
		exits 2 "$WHET" trace record "${words[@]}" -- touch started
		has err "$cause"
	done <<-EOF
		-o a.pages|only the task tier
		cache -o a.pages|only the task tier
		tier|--output is missing
		tier -o -|give -o a file
		tier -o .|Is a directory
		tier -o no/a.pages|No such file
		tier -o a.pages --pid 1|either a command
		tier -o a.pages --source pebs|hardware, module
		tier -o a.pages --page-size 3KiB|power of two
		tier -o a.pages --duration 0|--duration
		tier -o a.pages --source smaps --event page-faults|only for --source hardware
		tier -o a.pages --event no-such-event|libpfm4
		tier -o a.pages --event page-faults:freq=9|fixed period
	EOF
	[ ! -e started ]
	exits 2 record
	exits 2 record -- ./missing
	has err 'cannot run ./missing: No such file'
	exits 2 record --pid 2000000000
	has err 'there is no process'
	no_file_was_made
}

test_under_sudo_the_command_is_the_users_own() {
	[ "$(id -u)" -eq 0 ] || skip_without root
	# shellcheck disable=SC2016 # for the inner shell
	SUDO_UID=$(id -u daemon) SUDO_GID=$(id -g daemon) OPENAI_API_KEY=secret \
	ANTHROPIC_AUTH_TOKEN=secret OTHER=kept exits 1 record -- sh -c 'id; env'
	[ "$(head -1 out)" = "$(id daemon)" ]
	has out "^HOME=$(getent passwd daemon | cut -d: -f6)$"
	has out '^OTHER=kept$'
	[ "$(grep -c secret out)" -eq 0 ]
}

test_no_privilege() {
	[ "$(id -u)" -eq 0 ] || skip_without root
	exits 3 unprivileged_whet trace record tier -o a.pages --pid $$
	has err 'with sudo'
	echo precious >a.pages
	exits 2 unprivileged_whet trace record tier -o a.pages -- true
	has err 'cannot write a.pages: Permission denied'
}

test_a_full_disk_is_the_machines_fault() {
	exits 3 "$WHET" trace record tier -o /dev/full --duration 3s -- bash -c "$BUSY"
	has err 'cannot write /dev/full: No space left'
	has_ended
}

test_a_running_process_is_sampled_and_left_alone() {
	measures_the_machine
	[ "$(id -u)" -eq 0 ] || skip_without root
	bash -c "$BUSY" &
	eventually test -s pid
	exits 0 record --event page-faults:period=3 --duration 1s --pid $! -j
	holds '.source == "hardware" and .page_size == 2097152 and .counts > 100 and
		(.command | startswith("bash -c"))'
	exits 1 has_ended
	"$WHET" trace convert a.pages -o a.csv
	has a.csv ',3,2097152,hardware$'
}

run_tests
