#!/bin/bash
# SPDX-License-Identifier: MIT
# The page score hook of whet.ko, and the tracker that drives it.
# shellcheck source=tests/support/guest.sh
. "$(dirname "$0")/../support/guest.sh"

export WHET_CLANG=$ROOT/tests/support/stored_clang.sh CLANG_STORE=$PREPARED

# passes TOOL TEST
passes() {
	exits 0 timeout 200 "$BUILD/tests/tools/$1" "$2" || fail "$(cat out)"
	has err 'PASSED  \] [1-9]'
}

# As passes, with the module loaded. It must keep no memory, and unload.
passes_loaded() {
	insmod "$MODULE"
	passes "$@"
	has /sys/module/whet/parameters/page_bytes '^0$'
	rmmod whet
}

prepare() {
	passes page_scores compile
	exits 0 "$WHET" doctor
}

clean_up() {
	[ ! -e /sys/module/whet ] || rmmod whet
}

test_hot_pages_are_told_from_cold() {
	measures_the_machine
	passes_loaded page_tracking hot_small_pages
}

test_hot_huge_pages_are_told_from_cold() {
	measures_the_machine
	passes_loaded page_tracking hot_huge_pages
}

test_hot_shared_pages_are_told_from_cold() {
	measures_the_machine
	passes_loaded page_tracking hot_shared_pages
}

test_counts_are_corrected_for_saturation_and_scaled_to_fit() {
	measures_the_machine
	passes_loaded page_tracking counts_as_estimates
}

test_a_window_has_the_resident_pages_and_their_nodes() {
	passes_loaded page_tracking resident_pages_and_their_nodes
}

test_a_scan_hides_no_use_from_reclaim() {
	passes_loaded page_tracking reclaim_is_told
}

test_scans_survive_forks_unmapping_and_changes_of_huge_pages() {
	passes_loaded page_tracking churning_victim
}

test_scans_survive_exit_and_exec() {
	passes_loaded page_tracking exit_and_exec_in_a_scan
}

test_the_last_window_is_delivered() {
	passes_loaded page_tracking last_window
}

test_a_process_is_tracked_after_its_first_thread_ends() {
	passes_loaded page_tracking first_thread_ended
}

test_bpf_and_native_scores_are_equal_in_sessions_at_once() {
	passes_loaded page_scores equal_scores
	sed 's/^/# /' out >&3
}

test_an_empty_hook_gives_the_long_average() {
	passes_loaded page_requests empty_hook
}

test_another_process_starts_with_no_histories() {
	passes_loaded page_requests another_process
}

test_bad_requests_are_refused() {
	passes_loaded page_requests 'bad_*'
}

test_sessions_share_one_limit_on_memory() {
	passes_loaded page_requests memory_limit
}

test_the_limit_on_memory_is_explained() {
	insmod "$MODULE" page_limit_mb=1
	exits 3 "$WHET" trace record tier --source module --page-size 4KiB -o gups.rec -- \
		"$BUILD/tests/workloads/gups" --size 128MiB --seconds 60
	has err 'limit on memory; give a larger --page-size'
}

test_the_device_needs_privilege() {
	insmod "$MODULE"
	exits 3 unprivileged_whet trace record tier --source module -o true.rec -- true
	has err '/dev/whet needs root'
	exits 1 setpriv --bounding-set -sys_admin cat /dev/whet
	has err 'Operation not permitted'
	passes page_requests privilege_dropped
}

test_a_missing_module_is_explained() {
	exits 3 "$WHET" trace record tier --source module -o true.rec -- true
	has err 'no /dev/whet; build whet.ko'
}

test_doctor_finds_the_module_and_the_sources() {
	insmod "$MODULE"
	exits 0 "$WHET" doctor
	has out '^yes +module '
	has out '^yes +source-module '
	has out '^yes +source-smaps '
	has out '^yes +numa '
	has out '^no +source-hardware +--source hardware: .'
}

test_the_module_stays_while_a_session_is_open() {
	insmod "$MODULE"
	exits 1 rmmod whet 4</dev/whet
	has err 'in use'
	rmmod whet
}

run_tests
