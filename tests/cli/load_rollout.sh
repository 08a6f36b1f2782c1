#!/bin/bash
# SPDX-License-Identifier: MIT
# Cgroups and shares, confirmations, killed loaders, bpftool and the boot unit.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"
NAME=whet_r$$
# shellcheck source=tests/support/rollout.sh
. "$ROOT/tests/support/rollout.sh"
# shellcheck source=tests/support/storm.sh
. "$ROOT/tests/support/storm.sh"

UNIT=$ROOT/packaging/whet@.service
OBJECTS=$(mktemp -d)
trap 'rm -rf "$OBJECTS"' EXIT
emit_objects "$OBJECTS"

set_up() {
	[ -e "$OBJECTS/has-root" ] || need_root
	touch "$OBJECTS/has-root"
	start_service
}

clean_up() {
	[ -z "${other-}" ] || "$WHET" unload "$other" >/dev/null 2>&1 || true
	stop_service
}

programs_on() {
	bpftool -j cgroup show "$1" | jq -s '[.[][]] | length'
}

test_a_cgroup_gets_the_policy_and_its_replacement() {
	set_up
	load five --cgroup "$service" -j
	holds ".cgroups == [{path: \"$service\", share: 1}]"
	runs "$service" $NAME 5
	runs "$service/child" $NAME 5
	runs '' reno
	load seven
	has out 'that the old version would have'
	runs "$service" $NAME 7
	exits 0 "$WHET" unload $NAME
	runs "$service" reno
	[ "$(programs_on "$service")" = 0 ]
}

test_a_share_is_widened_and_narrowed() {
	set_up
	load five --cgroup "/$NAME" --share 10%
	about 10 1000
	status_holds ".cgroups == [{path: \"$service\", share: 0.1}]"
	load five --cgroup "$service" --share 70%
	about 70 200
	[ "$(programs_on "$service")" = 1 ]
	load five --cgroup "$service" --share 0%
	[ "$(programs_on "$service")" = 0 ]
	load five --cgroup "$service/child"
	rmdir "$service/child"
	status_holds '.cgroups == []'
	exits 0 "$WHET" unload $NAME
	[ ! -s err ]
}

test_the_nearest_cgroup_decides_and_then_the_latest_policy() {
	set_up
	other=${NAME}b
	exits 0 "$WHET" load "$OBJECTS/seven.o" --name "$other" --cgroup "$service/child,$service"
	load five --cgroup "$service"
	runs "$service" $NAME 5
	runs "$service/child" "$other" 7
	exits 0 "$WHET" unload $NAME
	runs "$service" "$other" 7
}

test_a_cgroup_that_is_taken_undoes_the_load() {
	set_up
	load five
	echo '__attribute__((section("sockops"))) int other(void *ops) { return 1; }' |
		clang-19 --target=bpf -O2 -c -x c - -o other.o
	for flag in '' override; do
		# shellcheck disable=SC2016 # for the inner shell
		unshare --mount bash -ec 'mount -t bpf bpf /sys/fs/bpf
			bpftool prog load other.o /sys/fs/bpf/other
			bpftool cgroup attach "$0" sock_ops pinned /sys/fs/bpf/other $1' "$service" "$flag"
		exits 3 "$WHET" load "$OBJECTS/seven.o" --name $NAME --cgroup "$service/child"
		has err 'allows no other beside it'
		[ "$(state)" = '5 reno 0' ]
		bpftool cgroup detach "$service" sock_ops id "$(bpftool -j cgroup show "$service" | jq '.[0].id')"
	done
}

test_a_cgroup_is_found_where_ip_netns_exec_hides_it() {
	set_up
	# shellcheck disable=SC2016 # for the inner shells
	local hidden=(unshare --pid --fork --mount-proc bash -c '"$@"; exit' -
		unshare --mount bash -c 'umount -l "$0" && exec "$@"' "${service%/*}")

	exits 0 "${hidden[@]}" "$WHET" load "$OBJECTS/five.o" --name $NAME --cgroup "$service"
	status_holds ".cgroups[0].path == \"$service\""
	exits 0 "${hidden[@]}" "$WHET" unload $NAME
	[ "$(programs_on "$service")" = 0 ]
}

test_bad_options_are_refused() {
	local load=("$WHET" load "$OBJECTS/five.o" --name "$NAME")

	exits 2 "${load[@]}" --share 10%
	has err 'add --cgroup'
	exits 2 "${load[@]}" --cgroup /absent --share 101%
	has err 'out of range'
	exits 2 "${load[@]}" --confirm-within 5
	has err 'not a time'
	exits 3 unprivileged_whet confirm $NAME
	set_up
	exits 2 "${load[@]}" --cgroup "$PWD"
	has err 'is no cgroup of version 2'
	exits 2 "$WHET" load absent.o --name $NAME --cgroup .
	has err 'is no cgroup of version 2'
	exits 2 "$WHET" confirm $NAME
	has err 'has loaded no policy'
}

has_no_timer() {
	[ -z "$(stragglers)" ]
}

test_an_unconfirmed_load_is_undone_though_its_shell_is_lost() {
	set_up
	load five --cgroup "$service" --share 10%
	# As logind ends a session: all of its cgroup.
	(become "$service/child" setsid bash -c '"$@" && touch loaded && sleep 600' - \
		"$WHET" load "$OBJECTS/seven.o" --name $NAME --cgroup "$service" \
		--default --force --confirm-within 1s) &
	eventually test -e loaded
	echo 1 >"$service/child/cgroup.kill"
	eventually has_no_timer
	[ "$(observe)" = '5 reno' ]
	status_holds '.cgroups[0].share == 0.1 and .confirm_within_s == null'
	exits 2 "$WHET" confirm $NAME
	has err 'confirmed or undone'
}

test_an_undo_goes_back_to_the_last_confirmed_load() {
	set_up
	load five --confirm-within 1ms
	eventually has_no_timer
	exits 1 is_registered

	load five --default --force --confirm-within 1h
	status_holds '.confirm_within_s > 3000 and .confirm_within_s <= 3600'
	exits 0 "$WHET" confirm $NAME -j
	holds ".confirmed == \"$NAME\""
	eventually has_no_timer
	load seven --cgroup "$service" --confirm-within 1h
	[ "$(state)" = "7 $NAME 100" ]
	load seven --confirm-within 1ms
	eventually has_no_timer
	runs '' $NAME 5
	[ "$(state)" = "5 $NAME 0" ]
}

test_a_later_command_dismisses_the_timer() {
	set_up
	load five --confirm-within 1h
	load seven
	eventually has_no_timer
	status_holds '.confirm_within_s == null'
	load five --confirm-within 1h
	exits 0 "$WHET" unload $NAME
	eventually is_settled
	exits 1 is_registered
}

test_a_killed_timer_is_made_up_for() {
	set_up
	load five
	load seven --confirm-within 1h
	kill -KILL "$(stragglers)"
	eventually has_no_timer
	exits 0 "${inside[@]}" "$WHET" status
	[ "$(observe)" = '7 reno' ]
	kill -TERM "$(stragglers)"
	eventually has_no_timer
	[ "$(observe)" = '5 reno' ]
}

test_without_its_timer_an_unconfirmed_policy_still_stops() {
	set_up
	load five
	# The timer ends with the PID namespace.
	exits 0 unshare --pid --fork --mount-proc "$WHET" load "$OBJECTS/seven.o" --name $NAME \
		--cgroup "$service" --confirm-within 500ms
	eventually runs "$service" $NAME '[1-9][0-9]\+'
	[ "$(state)" = '5 reno 0' ]
}

test_what_bpftool_registered_is_shown_replaced_and_unloaded() {
	set_up
	bpftool struct_ops register "$OBJECTS/five.o"
	[ "$(observe)" = '5 reno' ]
	status_holds '.via == "struct-ops"'
	load seven --confirm-within 1ms -j
	holds .replaced
	eventually has_no_timer
	[ "$(observe)" = '5 reno' ]
	exits 0 "$WHET" unload $NAME
	exits 1 is_registered
}

# completes WORD...: prints what Tab finds for the last.
completes() (
	set +eo pipefail
	# shellcheck source=packaging/completion.bash
	. "$ROOT/packaging/completion.bash"
	COMP_WORDS=("$WHET" "$@") COMP_CWORD=$#
	_whet
	echo "${COMPREPLY[*]}"
)

test_cgroups_and_loaded_names_are_completed() {
	set_up
	[ "$(completes load x --cgroup "/$NAME/c")" = "/$NAME/child" ]
	[ "$(completes load x --cgroup "$service/c")" = "$service/child" ]
	load five
	load seven --confirm-within 1h
	completes confirm whet >out
	has out $NAME
	exits 1 grep 'whet\.' <(completes confirm whet)
}

# run_unit KEY: that line of the unit, with this folder for /etc/whet.
run_unit() {
	sed -n "s|%i|$NAME|g; s|/etc/whet|$PWD|; s|/usr/bin/whet|$WHET|
		s/^Environment=//p; s/^EnvironmentFile=-\(.*\)/[ ! -e \1 ] || . \1/p
		s/^$1=-\?//p" "$UNIT" >script
	exits 0 sh script
}

test_the_unit_loads_reloads_and_unloads() {
	set_up
	cp "$OBJECTS/five.o" $NAME.bpf.o
	run_unit ExecStart
	[ "$(state)" = '5 reno 0' ]
	printf '%s\n' "POLICY=$OBJECTS/seven.o" "OPTIONS=\"--cgroup /$NAME --share 10%\"" >$NAME.conf
	run_unit ExecReload
	[ "$(state)" = '7 reno 10' ]
	run_unit ExecStop
	[ "$(state)" = 'none reno 0' ]
}

test_killed_loaders_break_nothing_and_leave_nothing() {
	set_up
	storm 6 20 1
	has rounds '^all'
	has rounds '^alone'
}

run_tests
