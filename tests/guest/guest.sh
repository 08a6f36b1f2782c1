#!/bin/bash
# SPDX-License-Identifier: MIT
# The guest is the machine that the other scripts take it for.
# shellcheck source=tests/support/guest.sh
. "$(dirname "$0")/../support/guest.sh"

prepare() {
	uname -r >host-release
}

test_the_nodes_are_as_named() {
	local nodes=/sys/devices/system/node

	has $nodes/online '^0-3$'
	has $nodes/has_cpu "^$NEAR_NODE\$"
	has $nodes/has_memory "^$NEAR_NODE-$FAR_NODE,$SMALL_NODE\$"
	has /proc/sys/kernel/numa_balancing '^0$'
	numactl --membind "$FAR_NODE" cat /proc/self/numa_maps >maps
	has maps "heap.* N$FAR_NODE="
}

test_prepared_files_arrive() {
	has "$PREPARED/host-release" '^[0-9]'
}

test_whet_finds_its_compiler_and_the_verifier() {
	exits 0 "$WHET" verify "$ROOT/templates/cc/seeds/paced.c"
}

run_tests
