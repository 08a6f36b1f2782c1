#!/bin/bash
# SPDX-License-Identifier: MIT
# What all the other scripts left behind. The tests run in the order of their names.
# shellcheck source=tests/support/guest.sh
. "$(dirname "$0")/../../support/guest.sh"

nothing_is_left() {
	[ ! -e /sys/module/whet ] || fail "whet.ko is loaded"
	! grep whet /proc/sys/net/ipv4/tcp_available_congestion_control /proc/misc ||
		fail "whet is still registered"
	! find /dev /sys/fs/bpf -name 'whet*' ! -type d -o -path '*/whet*/*' | grep . ||
		fail "whet's files are left"
}

no_programs() {
	[ "$(bpftool -j prog show | jq '[.[] | select(.name // "" | startswith("dump_bpf_") | not)] | length')" = 0 ]
}

test_rmmod_succeeds_and_nothing_is_left() {
	nothing_is_left
	eventually no_programs || fail "$(bpftool prog show)"
	insmod "$MODULE"
	[ -e /sys/module/whet ]
	rmmod whet
	nothing_is_left
}

test_the_kernel_log_has_no_warning() {
	local out_of_tree=$((1 << 12)) unsigned=$((1 << 13)) taint

	dmesg --level emerg,alert,crit,err,warn >log
	# An emulated machine's timers are late whenever its host is busy.
	! grep -vE 'whet: loading out-of-tree module|hrtimer: interrupt took' log ||
		fail "the kernel warned"
	taint=$(</proc/sys/kernel/tainted)
	((!(taint & ~(out_of_tree | unsigned)))) || fail "the kernel is tainted: $taint"
}

run_tests
