#!/bin/bash
# SPDX-License-Identifier: MIT
# The source smaps on Debian's kernels, which keep soft-dirty bits, and under
# settings that only a guest may change.
# shellcheck source=tests/support/guest.sh
. "$(dirname "$0")/../support/guest.sh"
# shellcheck source=tests/support/stripes.sh
. "$(dirname "$0")/../support/stripes.sh"

RECORD=(trace record tier --source smaps -o rec)

test_hot_pages_are_seen_where_huge_pages_are_the_rule() {
	local setting=/sys/kernel/mm/transparent_hugepage/enabled

	measures_the_machine
	has $setting '\[always\]'
	exits 0 "$WHET" "${RECORD[@]}" -- "$STRIPES" 6 4 heap arena malloc mremap bss
	stripes_are 5 'hot > 2 * cold'
}

test_the_limit_on_mappings_is_kept_and_told() {
	measures_the_machine
	sysctl -n vm.max_map_count >most
	sysctl -q vm.max_map_count=400
	exits 0 "$WHET" "${RECORD[@]}" -- "$STRIPES" 3 32 mmap heap
	has out '^check: ok$'
	has err 'is coarse.*vm.max_map_count.*--page-size'
}

clean_up() {
	[ ! -e most ] || sysctl -q vm.max_map_count="$(cat most)"
}

run_tests
