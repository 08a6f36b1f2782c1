#!/bin/bash
# SPDX-License-Identifier: MIT
# Objects from another machine, cgroups and undoing, on both routes.
# shellcheck source=tests/support/guest.sh
. "$(dirname "$0")/../support/guest.sh"
NAME=lte
# shellcheck source=tests/support/rollout.sh
. "$ROOT/tests/support/rollout.sh"

prepare() {
	mkdir struct-ops module
	emit_objects struct-ops
	emit_objects module --via module
}

clean_up() {
	stop_service
	[ ! -e /sys/module/whet ] || eventually rmmod whet 2>/dev/null
}

# From five for the service, to seven and back.
replace_and_undo() {
	runs "$service/child" $NAME 5
	load seven --confirm-within 1h
	runs "$service" $NAME 7
	kill -TERM "$(stragglers)"
	eventually is_settled
	runs "$service" $NAME 5
}

test_bpftool_and_whet_load_one_object() {
	OBJECTS=$PREPARED/struct-ops
	start_service
	bpftool struct_ops register "$OBJECTS/five.o"
	"${inside[@]}" "$TOOLS/tcp_crowd" sample 1 $NAME >ends
	has ends "^connecting 4 $NAME 5\$"
	load five --cgroup "$service"
	has out '^Replaced'
	replace_and_undo
}

test_a_cgroup_and_an_undo_through_the_module() {
	OBJECTS=$PREPARED/module
	insmod "$MODULE"
	start_service
	load five --cgroup "$service"
	replace_and_undo
	[ "$(ls /sys/fs/bpf/whet)" = $NAME ]
}

run_tests
