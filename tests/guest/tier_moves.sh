#!/bin/bash
# SPDX-License-Identifier: MIT
# Pages that are hard to move, without a tracker or a policy.
# shellcheck source=tests/support/guest.sh
. "$(dirname "$0")/../support/guest.sh"

# passes [NEAR-NODE]: the test of the caller's name in move_own_pages.c.
passes() {
	exits 0 "$BUILD/tests/tools/move_own_pages" "${FUNCNAME[1]#test_}" \
		"${1-$NEAR_NODE}" "$FAR_NODE"
	has err 'PASSED.* 1 test'
}

test_pages_move_both_ways() {
	passes
}

test_later_faults_join_their_page() {
	passes
}

test_files_stay_where_they_are() {
	passes
}

test_stuck_pages_hold_up_no_others() {
	passes
}

test_a_stuck_page_is_retried_less_and_less() {
	passes
}

test_promotions_wait_for_real_demotions() {
	passes
}

test_huge_pages_move_whole_within_the_limit() {
	passes
}

test_a_full_node_takes_what_it_can() {
	passes "$SMALL_NODE"
}

test_a_process_may_end_at_any_time() {
	passes
}

run_tests
